//! Getting and setting parameters as vectors of four floats and as 4 by 4 matrices.

use std::borrow::Borrow;
use std::slice;

use fx_parser::ir::{ScalarKind, Shape};
use fx_parser::states::{pack_color, unpack_color};

use super::numbers::{Number, NumericPlace};
use super::seam::EffectDevice;
use super::tree::Place;
use super::{EffectOn, HandleOrName, ParameterHandle};
use crate::error::require;
use crate::{Matrix, Result};

impl<D: EffectDevice> EffectOn<D> {
    pub fn set_vector(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        value: [f32; 4],
    ) -> Result<()> {
        let target = self.vector_place(parameter)?;
        if target.is_packed_color() {
            self.write_list(target, &[pack_color(value).cast_signed()]);
        } else {
            self.write_list(target, &value);
        }
        Ok(())
    }

    pub fn vector(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<[f32; 4]> {
        let source = self.vector_place(parameter)?;
        if source.is_packed_color() {
            return Ok(unpack_color(self.read_single::<i32>(source).cast_unsigned()));
        }
        let mut vector = [0.0; 4];
        self.read_list(source, &mut vector);
        Ok(vector)
    }

    pub fn set_vector_array(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &[[f32; 4]],
    ) -> Result<()> {
        let target = self.vector_array_place(parameter, values.len())?;
        let mut words = self.values.write_numbers(target.place, target.leading(values.len()));
        store_rows(target, &mut words, values);
        Ok(())
    }

    pub fn vector_array(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &mut [[f32; 4]],
    ) -> Result<()> {
        if !values.is_empty() {
            let source = self.vector_array_place(parameter, values.len())?;
            load_rows(source, &self.values.numbers(source.place, source.numbers), values);
        }
        Ok(())
    }

    #[inline]
    pub fn set_matrix(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        value: &Matrix,
    ) -> Result<()> {
        let place = self.place(parameter)?;
        // The call that a frame makes most often, so its usual case is kept short.
        if self.tree.node(place).is_float4x4() && !self.values.is_diverted(place) {
            self.values.write_local_numbers(place, 16).copy_from_slice(bytemuck::cast_slice(value));
            return Ok(());
        }
        self.store_matrix(place, value)
    }

    pub fn matrix(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Matrix> {
        Ok(self.load_matrix(self.matrix_at(self.place(parameter)?)?))
    }

    pub fn set_matrix_transpose(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        value: &Matrix,
    ) -> Result<()> {
        self.set_matrix(parameter, &transpose(value))
    }

    pub fn matrix_transpose(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<Matrix> {
        let source = self.numeric(parameter, "a scalar, vector or matrix", |it| it.elements == 0)?;
        let matrix = self.load_matrix(source);
        Ok(if source.shape.is_matrix() { transpose(&matrix) } else { matrix })
    }

    pub fn set_matrix_array(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &[impl Borrow<Matrix>],
    ) -> Result<()> {
        self.store_matrices(
            self.matrix_array_place(parameter, values.len())?,
            values.iter().map(Borrow::borrow),
        );
        Ok(())
    }

    pub fn matrix_array(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &mut [Matrix],
    ) -> Result<()> {
        if !values.is_empty() {
            let source = self.matrix_array_place(parameter, values.len())?;
            let words = self.values.numbers(source.place, source.numbers);
            for (words, matrix) in words.chunks(source.shape.components().into()).zip(values) {
                load_rows(source, words, matrix);
            }
        }
        Ok(())
    }

    pub fn set_matrix_transpose_array(
        &mut self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &[impl Borrow<Matrix>],
    ) -> Result<()> {
        let target = self.matrix_array_place(parameter, values.len())?;
        self.store_matrices(target, values.iter().map(|matrix| transpose(matrix.borrow())));
        Ok(())
    }

    pub fn matrix_transpose_array(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        values: &mut [Matrix],
    ) -> Result<()> {
        self.matrix_array(parameter, values)?;
        values.iter_mut().for_each(|matrix| *matrix = transpose(matrix));
        Ok(())
    }

    #[inline]
    fn vector_place(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<NumericPlace> {
        self.numeric(parameter, "a scalar or vector", |it| it.elements == 0 && !it.shape.is_matrix())
    }

    fn matrix_at(&self, place: Place) -> Result<NumericPlace> {
        self.numeric_at(place, "a matrix", |it| it.elements == 0 && it.shape.is_matrix())
    }

    fn vector_array_place(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        count: usize,
    ) -> Result<NumericPlace> {
        let test = |it: &NumericPlace| it.elements > 0 && matches!(it.shape, Shape::Vector(_));
        self.with_room(self.numeric(parameter, "an array of vectors", test)?, count)
    }

    fn matrix_array_place(
        &self,
        parameter: impl HandleOrName<ParameterHandle>,
        count: usize,
    ) -> Result<NumericPlace> {
        self.with_room(self.numeric(parameter, "an array of matrices", |it| it.shape.is_matrix())?, count)
    }

    fn with_room(&self, array: NumericPlace, count: usize) -> Result<NumericPlace> {
        let node = self.tree.node(array.place);
        require!(count <= array.elements as usize, "`{}` is no array of {count} or more", node.declaration());
        Ok(array)
    }

    fn load_matrix(&self, source: NumericPlace) -> Matrix {
        let mut matrix = Matrix::default();
        load_rows(source, &self.values.numbers(source.place, source.numbers), &mut matrix);
        matrix
    }

    #[inline(never)]
    fn store_matrix(&mut self, place: Place, value: &Matrix) -> Result<()> {
        self.store_matrices(self.matrix_at(place)?, slice::from_ref(value).iter());
        Ok(())
    }

    fn store_matrices(
        &mut self,
        target: NumericPlace,
        matrices: impl ExactSizeIterator<Item: Borrow<Matrix>>,
    ) {
        let mut words = self.values.write_numbers(target.place, target.leading(matrices.len()));
        if target.kind == ScalarKind::Float && target.shape.components() == 16 {
            for (words, matrix) in words.as_chunks_mut::<16>().0.iter_mut().zip(matrices) {
                *words = bytemuck::cast(*matrix.borrow());
            }
        } else {
            for (words, matrix) in words.chunks_mut(target.shape.components().into()).zip(matrices) {
                store_rows(target, words, matrix.borrow());
            }
        }
    }
}

impl NumericPlace {
    fn is_packed_color(self) -> bool {
        self.kind == ScalarKind::Int && self.numbers == 1
    }

    /// How many numbers the first `elements` elements hold.
    #[inline]
    fn leading(self, elements: usize) -> u32 {
        elements as u32 * u32::from(self.shape.components())
    }
}

fn transpose(matrix: &Matrix) -> Matrix {
    std::array::from_fn(|column| matrix.map(|row| row[column]))
}

fn store_rows(target: NumericPlace, words: &mut [u32], rows: &[[f32; 4]]) {
    for (words, row) in words.chunks_mut(target.shape.columns().into()).zip(rows) {
        words.iter_mut().zip(row).for_each(|(word, value)| *word = value.store(target.kind));
    }
}

fn load_rows(source: NumericPlace, words: &[u32], rows: &mut [[f32; 4]]) {
    rows.fill([0.0; 4]);
    for (words, row) in words.chunks(source.shape.columns().into()).zip(rows) {
        row.iter_mut().zip(words).for_each(|(value, &word)| *value = f32::load(word, source.kind));
    }
}
