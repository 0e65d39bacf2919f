//! Turns the numbers that an effect assigns to a state into the words that a device takes.

use super::{ConstantForm, State, ValueType};
use crate::ir::{Majority, Numeric, RegisterSet, ScalarKind, Shape, Type};

/// A value that a state cannot take.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{}` takes {}, not `{given}`", state.name(), state.value_type().description())]
pub struct EncodeError {
    state: State,
    given: Type,
}

/// The `D3DCOLOR` of red, green, blue and alpha, each clamped to 0..1 and truncated to 8 bits.
///
/// ```
/// use fx_parser::states::{pack_color, unpack_color};
///
/// assert_eq!(pack_color([2.0, 0.5, 0.0, 1.0]), 0xFFFF_7F00);
/// assert_eq!(unpack_color(0xFF00_00FF), [0.0, 0.0, 1.0, 1.0]);
/// ```
pub fn pack_color([red, green, blue, alpha]: [f32; 4]) -> u32 {
    u32::from_be_bytes([alpha, red, green, blue].map(|channel| (channel.clamp(0.0, 1.0) * 255.0) as u8))
}

/// The red, green, blue and alpha of a `D3DCOLOR`.
pub fn unpack_color(color: u32) -> [f32; 4] {
    let [alpha, red, green, blue] = color.to_be_bytes();
    [red, green, blue, alpha].map(|channel| f32::from(channel) * (1.0 / 255.0))
}

impl ValueType {
    fn description(self) -> &'static str {
        match self {
            Self::Texture => "a texture",
            Self::Shader(_) => "a shader",
            Self::Sampler => "a sampler",
            _ => "numbers",
        }
    }
}

impl ConstantForm {
    /// The registers that it fills.
    pub fn register_set(self) -> RegisterSet {
        match self {
            Self::Bool => RegisterSet::Bool,
            Self::Int => RegisterSet::Int,
            _ => RegisterSet::Float,
        }
    }

    fn register_limit(self) -> Option<usize> {
        match self {
            Self::Float1 => Some(1),
            Self::Float2 => Some(2),
            Self::Float3 => Some(3),
            Self::Float4 => Some(4),
            Self::Float | Self::Bool | Self::Int | Self::Plain => None,
        }
    }
}

impl State {
    /// Appends to `words` what a device takes for this state, given the `values` of a `ty` in storage order.
    ///
    /// That is one word for most states, 3 or 4 floats for a vector, 16 for a transform (row by row), and
    /// whole registers for a shader-constant state, whose matrices lie as `majority` says. A scalar
    /// fills a vector, a short list is padded with zeros and a long one is cut. The count of words
    /// depends on the types alone.
    #[doc(hidden)]
    pub fn encode(
        self,
        ty: &Type,
        majority: Majority,
        values: &[f64],
        words: &mut Vec<u32>,
    ) -> Result<(), EncodeError> {
        let mismatch = || EncodeError { state: self, given: ty.clone() };
        let (Some(numeric), Some(&first)) = (first_numeric(ty), values.first()) else {
            return Err(mismatch());
        };
        let is_float = numeric.kind() == ScalarKind::Float;
        let is_scalar = values.len() == 1;
        match self.value_type() {
            ValueType::Bool if is_float => words.push(ScalarKind::Bool.to_bits(first)),
            ValueType::Color if values.len() >= 3 => words.push(pack_color(padded(values))),
            ValueType::Bool
            | ValueType::Int
            | ValueType::Color
            | ValueType::Enum(_)
            | ValueType::Flags(_) => {
                words.push(ScalarKind::Int.to_bits(first));
            }
            ValueType::Float => words.push(ScalarKind::Float.to_bits(first)),
            ValueType::Float3 => words.extend(spread::<3>(values).map(f32::to_bits)),
            // Every state of four floats is a colour.
            ValueType::Float4 if is_scalar && numeric.kind() == ScalarKind::Int => {
                words.extend(unpack_color(ScalarKind::Int.to_bits(first)).map(f32::to_bits));
            }
            ValueType::Float4 => words.extend(spread::<4>(values).map(f32::to_bits)),
            ValueType::Matrix => words.extend(transform(numeric.shape, values).map(f32::to_bits)),
            ValueType::Constants(form) => {
                let start = words.len();
                push_registers(ty, majority, form.register_set(), &mut values.iter().copied(), words);
                if let Some(limit) = form.register_limit() {
                    words.truncate(start + 4 * limit);
                }
            }
            ValueType::Texture | ValueType::Shader(_) | ValueType::Sampler => return Err(mismatch()),
        }
        Ok(())
    }
}

fn first_numeric(ty: &Type) -> Option<Numeric> {
    let ty = ty.innermost();
    ty.numeric().or_else(|| ty.members().iter().find_map(|member| first_numeric(&member.ty)))
}

fn padded<const N: usize>(values: &[f64]) -> [f32; N] {
    std::array::from_fn(|index| values.get(index).map_or(0.0, |&value| value as f32))
}

fn spread<const N: usize>(values: &[f64]) -> [f32; N] {
    if let &[value] = values { [value as f32; N] } else { padded(values) }
}

/// A smaller matrix is the top left of an identity, so that a `float4x3` still transforms points.
fn transform(shape: Shape, values: &[f64]) -> [f32; 16] {
    let Shape::Matrix { rows, columns } = shape else { return spread(values) };
    let mut matrix = std::array::from_fn(|index| f32::from(index % 5 == 0));
    for (target, row) in matrix.chunks_mut(4).zip(values.chunks(columns.into())).take(rows.into()) {
        target.iter_mut().zip(row).for_each(|(target, &value)| *target = value as f32);
    }
    matrix
}

fn push_registers(
    ty: &Type,
    majority: Majority,
    set: RegisterSet,
    values: &mut impl Iterator<Item = f64>,
    words: &mut Vec<u32>,
) {
    let start = words.len();
    let (kind, width) = (set.kind(), set.width());
    match (ty, ty.innermost()) {
        // A list of scalars runs on from one register into the next.
        (_, Type::Numeric(Numeric { shape: Shape::Scalar, .. })) => {
            let count = ty.components();
            words.extend(values.take(count).map(|value| kind.to_bits(value)));
            words.resize(start + count.next_multiple_of(width), 0);
        }
        (Type::Numeric(numeric), _) => {
            words.resize(start + numeric.register_count(majority, set) as usize * width, 0);
            let columns = numeric.shape.columns();
            for (index, value) in (0..numeric.shape.components()).zip(values) {
                let lane = numeric.lane(index / columns, index % columns, majority, set);
                words[start + lane.register as usize * width + usize::from(lane.component)] =
                    kind.to_bits(value);
            }
        }
        (Type::Array(array), _) => {
            (0..array.len).for_each(|_| push_registers(&array.element, majority, set, values, words));
        }
        _ => ty
            .members()
            .iter()
            .for_each(|field| push_registers(&field.ty, field.majority, set, values, words)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Scalar;

    fn words(state: &str, ty: impl Into<Type>, majority: Majority, values: &[f64]) -> Vec<u32> {
        let mut words = Vec::new();
        State::from_name(state).unwrap().encode(&ty.into(), majority, values, &mut words).unwrap();
        words
    }

    fn floats(state: &str, ty: impl Into<Type>, majority: Majority, values: &[f64]) -> Vec<f32> {
        words(state, ty, majority, values).into_iter().map(f32::from_bits).collect()
    }

    fn matrix(rows: u8, columns: u8) -> Numeric {
        Numeric { scalar: Scalar::Float, shape: Shape::Matrix { rows, columns } }
    }

    #[test]
    fn a_scalar_converts_to_the_type_of_its_state() {
        assert_eq!(words("MinFilter", Numeric::FLOAT, Majority::Row, &[3.7]), [3]);
        assert_eq!(words("StencilMask", Numeric::INT, Majority::Row, &[-1.0]), [u32::MAX]);
        assert_eq!(words("FogEnable", Numeric::FLOAT, Majority::Row, &[0.5]), [1]);
        assert_eq!(floats("FogEnd", Numeric::INT, Majority::Row, &[10.0]), [10.0]);
    }

    #[test]
    fn colours_pack_and_unpack() {
        assert_eq!(words("FogColor", Numeric::FLOAT4, Majority::Row, &[2.0, 0.5, -1.0, 1.0]), [0xFFFF_7F00]);
        assert_eq!(words("FogColor", Numeric::floats(3), Majority::Row, &[0.0, 0.0, 1.0]), [0xFF]);
        let red = f64::from(0xFFFF_0000_u32);
        assert_eq!(floats("MaterialDiffuse", Numeric::INT, Majority::Row, &[red]), [1.0, 0.0, 0.0, 1.0]);
    }

    #[test]
    fn vectors_are_filled_padded_or_cut() {
        assert_eq!(floats("LightAmbient", Numeric::FLOAT, Majority::Row, &[0.5]), [0.5; 4]);
        assert_eq!(floats("LightPosition", Numeric::floats(2), Majority::Row, &[1.0, 2.0]), [1.0, 2.0, 0.0]);
        assert_eq!(floats("LightPosition", Numeric::FLOAT4, Majority::Row, &[1.0; 4]), [1.0; 3]);
    }

    #[test]
    fn a_small_transform_is_completed_by_the_identity() {
        let words = floats("ViewTransform", matrix(2, 2), Majority::Column, &[1.0, 2.0, 3.0, 4.0]);
        assert_eq!(words, [1., 2., 0., 0., 3., 4., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);
    }

    #[test]
    fn shader_constants_fill_whole_registers() {
        let values = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
        let list = Type::array(Numeric::FLOAT, 6);
        let by_column = floats("VertexShaderConstant2", matrix(2, 3), Majority::Column, &values);
        assert_eq!(by_column, [1., 4., 0., 0., 2., 5., 0., 0.]);
        let by_row = floats("VertexShaderConstant", matrix(2, 3), Majority::Row, &values);
        assert_eq!(by_row, [1., 2., 3., 0., 4., 5., 6., 0.]);
        assert_eq!(
            words("PixelShaderConstantI", list.clone(), Majority::Row, &values),
            [1, 2, 3, 4, 5, 6, 0, 0]
        );
        assert_eq!(words("PixelShaderConstantB", list, Majority::Row, &values), [1; 6]);
    }

    #[test]
    fn numbers_are_no_texture() {
        let error = State::Texture.encode(&Numeric::INT.into(), Majority::Row, &[1.0], &mut Vec::new());
        assert_eq!(error.unwrap_err().to_string(), "`Texture` takes a texture, not `int`");
    }
}
