//! Numbers for parameters whose meaning is not known. Matrices are near the identity, which keeps the sheet in view.

use fx_runtime::ir::{self, Numeric, RegisterSet, ScalarKind, Type};
use fx_runtime::{Effect, Result, Stage};

use crate::Random;

/// No one choice of values makes every effect show something, or takes every branch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setting {
    /// The effect's defaults, and fractions where it has none.
    Defaults,
    /// The same, but vectors with no default are near (0, 0, 0, 1), which as an offset or a quaternion moves little.
    Still,
    /// Defaults are changed a little, bools are turned over, and ints with no default are 1.
    Varied,
    /// As `Defaults`, but floats may be negative, and matrices flatten depth so that less is clipped.
    Signed,
    /// As a careless host leaves it: only matrices are set, so that much is divided by zero.
    Unset,
}

impl Setting {
    /// `Varied` is last, since it alone changes the defaults.
    pub const ALL: [Self; 5] = [Self::Defaults, Self::Still, Self::Signed, Self::Unset, Self::Varied];
}

/// By the parameter's path. One that is left out keeps what it has.
pub(super) struct Values(Vec<(String, Vec<f32>)>);

impl Values {
    pub fn new(effect: &ir::Effect, setting: Setting) -> Self {
        let mut values = Self(Vec::new());
        for parameter in effect.parameters.as_slice() {
            values.add(parameter.name.to_string(), &parameter.ty, &mut &parameter.value.numbers[..], setting);
        }
        values
    }

    fn add(&mut self, path: String, ty: &Type, defaults: &mut &[u32], setting: Setting) {
        match (ty, ty.innermost()) {
            (_, &Type::Numeric(numeric)) => {
                let own = defaults.split_off(..ty.components()).expect("a default for each number");
                let has_default = own.iter().any(|&bits| bits != 0);
                if has_default && setting != Setting::Varied {
                    return;
                }
                let mut random = Random::named(&path);
                let numbers =
                    own.iter().zip((0..numeric.shape.components()).cycle()).map(|(&bits, position)| {
                        let default = has_default.then(|| numeric.kind().from_bits(bits) as f32);
                        number(numeric, position, default, setting, &mut random)
                    });
                self.0.push((path, numbers.collect()));
            }
            (Type::Array(array), Type::Struct(_)) => {
                (0..array.len)
                    .for_each(|at| self.add(format!("{path}[{at}]"), &array.element, defaults, setting));
            }
            _ => {
                for member in ty.members() {
                    self.add(format!("{path}.{}", &*member.name), &member.ty, defaults, setting);
                }
            }
        }
    }

    pub fn apply(&self, effect: &mut Effect) -> Result<()> {
        self.0.iter().try_for_each(|(path, numbers)| effect.set_float_array(path.as_str(), numbers))
    }
}

fn number(
    numeric: Numeric,
    position: u8,
    default: Option<f32>,
    setting: Setting,
    random: &mut Random,
) -> f32 {
    let columns = numeric.shape.columns();
    let is_varied = setting == Setting::Varied;
    match (numeric.kind(), default) {
        (ScalarKind::Bool, _) => f32::from(is_varied && default.unwrap_or(0.0) == 0.0),
        (ScalarKind::Float, Some(default)) => default * random.between(0.8, 1.0),
        (ScalarKind::Float, None) if numeric.shape.is_matrix() => {
            match (position / columns, position % columns) {
                (row, 2) if setting == Setting::Signed && numeric.shape.components() == 16 => {
                    0.4 * near(row == 3, random)
                }
                (row, column) => near(row == column, random),
            }
        }
        (ScalarKind::Float, None) if setting == Setting::Unset => 0.0,
        (ScalarKind::Float, None) if setting == Setting::Signed => random.between(-0.9, 0.9),
        (ScalarKind::Float, None) if setting == Setting::Still && columns > 1 => {
            near(position == 3, random).abs()
        }
        (ScalarKind::Float, None) if is_varied => random.between(0.6, 1.4),
        (ScalarKind::Float, None) => random.between(0.15, 0.85),
        (_, default) => default.unwrap_or(f32::from(is_varied)),
    }
}

fn near(one: bool, random: &mut Random) -> f32 {
    f32::from(one) + random.between(-0.07, 0.07)
}

/// For assembly, which reads what its host has set: every four are a matrix.
pub(super) fn registers(stage: Stage) -> Vec<[f32; 4]> {
    let mut random = Random::named("registers");
    let row = |register: u32| [0, 1, 2, 3].map(|column| near(register % 4 == column, &mut random));
    (0..stage.register_limit(RegisterSet::Float)).map(row).collect()
}
