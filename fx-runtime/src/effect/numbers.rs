//! Getting and setting the numbers of parameters, as scalars, lists and bytes.

use fx_parser::ir::{Majority, Numeric, RegisterSet, ScalarKind, Shape};
use fx_parser::states::{pack_color, unpack_color};

use super::seam::EffectDevice;
use super::tree::{Content, Place};
use super::values::convert;
use super::{EffectOn, HandleOrName, ParameterHandle};
use crate::error::require;
use crate::{Error, Result};

/// A Rust type that stands for one of HLSL's kinds of number.
pub(super) trait Number: Copy {
    const KIND: ScalarKind;

    fn from_word(word: u32) -> Self;

    fn to_word(self) -> u32;

    /// Converts from what a parameter of this kind stores.
    #[inline]
    fn load(word: u32, kind: ScalarKind) -> Self {
        Self::from_word(convert(word, kind, Self::KIND))
    }

    /// Converts to what a parameter of this kind stores.
    #[inline]
    fn store(self, kind: ScalarKind) -> u32 {
        convert(self.to_word(), Self::KIND, kind)
    }
}

macro_rules! numbers {
    ($($ty:ty: $kind:ident, $from:expr, $to:expr;)*) => {$(
        impl Number for $ty {
            const KIND: ScalarKind = ScalarKind::$kind;

            #[inline]
            fn from_word(word: u32) -> Self {
                $from(word)
            }

            #[inline]
            fn to_word(self) -> u32 {
                $to(self)
            }
        }
    )*};
}

numbers! {
    bool: Bool, |word| word != 0, u32::from;
    i32: Int, u32::cast_signed, i32::cast_unsigned;
    f32: Float, f32::from_bits, f32::to_bits;
}

/// A parameter that is a scalar, vector or matrix, or an array of them.
#[derive(Clone, Copy)]
pub(super) struct NumericPlace {
    pub place: Place,
    pub kind: ScalarKind,
    pub shape: Shape,
    pub elements: u32,
    pub numbers: u32,
}

impl NumericPlace {
    fn is_single(&self) -> bool {
        self.elements == 0 && self.numbers == 1
    }

    /// Whether an int stands for it as a `D3DCOLOR`.
    fn is_color(&self) -> bool {
        let shape = matches!(self.shape, Shape::Vector(3 | 4) | Shape::Matrix { rows: 3 | 4, columns: 1 });
        shape && self.kind == ScalarKind::Float && self.elements == 0
    }
}

const SINGLE: &str = "a single number";
const SINGLE_OR_COLOR: &str = "a single number or a colour";
const NUMERIC: &str = "a scalar, vector or matrix, or an array of them";

impl<D: EffectDevice> EffectOn<D> {
    pub fn set_bool(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: bool) -> Result<()> {
        self.write_single(self.numeric(parameter, SINGLE, NumericPlace::is_single)?, value);
        Ok(())
    }

    pub fn bool(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<bool> {
        Ok(self.read_single(self.numeric(parameter, SINGLE, NumericPlace::is_single)?))
    }

    pub fn set_int(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: i32) -> Result<()> {
        let target = self.numeric(parameter, SINGLE_OR_COLOR, |it| it.is_single() || it.is_color())?;
        if target.is_single() {
            self.write_single(target, value);
        } else {
            self.write_list(target, &unpack_color(value.cast_unsigned()));
        }
        Ok(())
    }

    pub fn int(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<i32> {
        let source = self.numeric(parameter, SINGLE_OR_COLOR, |it| it.is_single() || it.is_color())?;
        if source.is_single() {
            return Ok(self.read_single(source));
        }
        let mut color = [0.0; 4];
        self.read_list(source, &mut color);
        Ok(pack_color(color).cast_signed())
    }

    pub fn set_float(&mut self, parameter: impl HandleOrName<ParameterHandle>, value: f32) -> Result<()> {
        self.write_single(self.numeric(parameter, SINGLE, NumericPlace::is_single)?, value);
        Ok(())
    }

    pub fn float(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<f32> {
        Ok(self.read_single(self.numeric(parameter, SINGLE, NumericPlace::is_single)?))
    }

    pub fn set_value(&mut self, parameter: impl HandleOrName<ParameterHandle>, bytes: &[u8]) -> Result<()> {
        let (place, count) = self.packed(parameter, bytes.len())?;
        let mut words = self.values.write_numbers(place, count);
        let target: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
        target.copy_from_slice(&bytes[..target.len()]);
        Ok(())
    }

    pub fn value(&self, parameter: impl HandleOrName<ParameterHandle>, bytes: &mut [u8]) -> Result<()> {
        let (place, count) = self.packed(parameter, bytes.len())?;
        let words = self.values.numbers(place, count);
        let source: &[u8] = bytemuck::cast_slice(&words);
        bytes[..source.len()].copy_from_slice(source);
        Ok(())
    }

    pub fn set_raw_value(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        bytes: &[u8],
        offset: usize,
    ) -> Result<()> {
        let NumericPlace { place, kind, shape, elements, .. } = self.numeric(parameter, NUMERIC, |_| true)?;
        let stride = if shape.is_matrix() { 64 } else { 16 };
        let (end, size) = (offset.saturating_add(bytes.len()), stride * elements.max(1) as usize);
        require!(end <= size, "`{}` takes {size} raw bytes, not {end}", self.tree.node(place).name);
        let layout = Numeric::FLOAT.with_shape(shape);
        for element in offset / stride..end.div_ceil(stride) {
            for index in 0..shape.components() {
                let (row, column) = (index / shape.columns(), index % shape.columns());
                let lane = layout.lane(row, column, Majority::Column, RegisterSet::Float);
                let at = element * stride + 16 * lane.register as usize + 4 * usize::from(lane.component);
                if let Some(bytes) = at.checked_sub(offset).and_then(|at| bytes.get(at..)?.first_chunk()) {
                    let number = element as u32 * u32::from(shape.components()) + u32::from(index);
                    let word = convert(u32::from_ne_bytes(*bytes), kind, kind);
                    self.values.write_numbers(place.offset(number, 0), 1)[0] = word;
                }
            }
        }
        Ok(())
    }

    /// Resolves a numeric parameter that passes the test; `wanted` puts the test in words.
    #[inline]
    pub(super) fn numeric(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        wanted: &str,
        test: impl FnOnce(&NumericPlace) -> bool,
    ) -> Result<NumericPlace> {
        self.numeric_at(self.place(parameter)?, wanted, test)
    }

    #[inline]
    pub(super) fn numeric_at(
        &self,
        place: Place,
        wanted: &str,
        test: impl FnOnce(&NumericPlace) -> bool,
    ) -> Result<NumericPlace> {
        let node = self.tree.node(place);
        if let Content::Numeric(ty) = node.content {
            let (elements, numbers) = (node.elements, node.numbers);
            let numeric = NumericPlace { place, kind: ty.kind(), shape: ty.shape, elements, numbers };
            if test(&numeric) {
                return Ok(numeric);
            }
        }
        Err(self.mismatch(place, wanted))
    }

    #[cold]
    pub(super) fn mismatch(&self, place: Place, wanted: &str) -> Error {
        Error::invalid_call(format!("`{}` is not {wanted}", self.tree.node(place).declaration()))
    }

    fn packed(&self, parameter: impl HandleOrName<ParameterHandle>, len: usize) -> Result<(Place, u32)> {
        let place = self.place(parameter)?;
        let node = self.tree.node(place);
        if node.objects > 0 {
            return Err(self.mismatch(place, "made of numbers alone"));
        }
        let size = 4 * node.numbers as usize;
        require!(len >= size, "`{}` takes {size} bytes, not {len}", node.name);
        Ok((place, node.numbers))
    }

    pub(super) fn read_single<T: Number>(&self, source: NumericPlace) -> T {
        T::load(self.values.numbers(source.place, 1)[0], source.kind)
    }

    /// Unlike the other setters, this one counts as a change only if the value differs.
    fn write_single(&mut self, target: NumericPlace, value: impl Number) {
        let word = value.store(target.kind);
        if self.values.numbers(target.place, 1)[0] != word || self.values.recording.is_some() {
            self.values.write_numbers(target.place, 1)[0] = word;
        }
    }

    pub(super) fn read_list<T: Number>(&self, source: NumericPlace, values: &mut [T]) {
        let words = self.values.numbers(source.place, source.numbers);
        values.iter_mut().zip(&*words).for_each(|(value, &word)| *value = T::load(word, source.kind));
    }

    #[inline]
    pub(super) fn write_list<T: Number>(&mut self, target: NumericPlace, values: &[T]) {
        let count = values.len().min(target.numbers as usize) as u32;
        let mut words = self.values.write_numbers(target.place, count);
        let pairs = words.iter_mut().zip(values);
        if target.kind == T::KIND {
            pairs.for_each(|(word, value)| *word = value.to_word());
        } else {
            pairs.for_each(|(word, value)| *word = value.store(target.kind));
        }
    }
}

macro_rules! list_methods {
    ($($ty:ty: $set:ident, $get:ident;)*) => {
        impl<D: EffectDevice> EffectOn<D> {$(
            pub fn $set(&mut self, parameter: impl HandleOrName<ParameterHandle>, values: &[$ty]) -> Result<()> {
                self.write_list(self.numeric(parameter, NUMERIC, |_| true)?, values);
                Ok(())
            }

            pub fn $get(&self, parameter: impl HandleOrName<ParameterHandle>, values: &mut [$ty]) -> Result<()> {
                self.read_list(self.numeric(parameter, NUMERIC, |_| true)?, values);
                Ok(())
            }
        )*}
    };
}

list_methods! {
    bool: set_bool_array, bool_array;
    i32: set_int_array, int_array;
    f32: set_float_array, float_array;
}
