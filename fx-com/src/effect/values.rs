//! `ID3DXBaseEffect`: getting and setting numbers.

use std::borrow::Cow;

use fx_runtime::{Matrix, ParameterHandle};

use super::Base;
use super::handles::Handle;
use super::instance::Core;
use crate::com::argument::{In, List, Out, OutList};
use crate::com::{Bool, Outcome};

type Vector = [f32; 4];
type Done = fx_runtime::Result<()>;

impl<K> Base<K> {
    #[inline]
    fn set(&self, handle: Handle, set: impl Fn(&mut Core, ParameterHandle) -> Done) -> Outcome {
        self.instance.on_parameter(handle, |state, parameter| Ok(set(&mut state.effect, parameter)?))
    }

    fn get<T>(
        &self,
        handle: Handle,
        out: Out<T>,
        get: impl Fn(&Core, ParameterHandle) -> fx_runtime::Result<T>,
    ) -> Outcome {
        out.write(self.instance.on_parameter(handle, |state, parameter| Ok(get(&state.effect, parameter)?))?)
    }

    #[inline]
    fn set_list<T: Clone>(
        &self,
        (handle, values, count): (Handle, List<T>, u32),
        set: impl Fn(&mut Core, ParameterHandle, &[T]) -> Done,
    ) -> Outcome {
        // SAFETY: `count` is the program's count of them.
        let values = unsafe { values.take(count as usize) }?;
        self.set(handle, |effect, parameter| set(effect, parameter, &values))
    }

    /// At most `count` values, and no more than the parameter has numbers.
    fn read_list<T: Clone + Default>(
        &self,
        (handle, count): (Handle, u32),
        get: impl Fn(&Core, ParameterHandle, &mut [T]) -> Done,
    ) -> Outcome<Vec<T>> {
        self.instance.on_parameter(handle, |state, parameter| {
            let numbers = state.effect.parameter_desc(parameter)?.bytes / 4;
            let mut values = vec![T::default(); count.min(numbers) as usize];
            get(&state.effect, parameter, &mut values)?;
            Ok(values)
        })
    }

    /// Exactly `count` vectors or matrices. Nothing is checked if that is none.
    fn read_elements<T: Clone + Default>(
        &self,
        (handle, count): (Handle, u32),
        get: impl Fn(&Core, ParameterHandle, &mut [T]) -> Done,
    ) -> Outcome<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        self.instance.on_parameter(handle, |state, parameter| {
            // One too many is enough for the effect to refuse.
            let most = state.effect.parameter_desc(parameter)?.elements + 1;
            let mut values = vec![T::default(); count.min(most) as usize];
            get(&state.effect, parameter, &mut values)?;
            Ok(values)
        })
    }

    pub fn set_bool(&self, handle: Handle, value: Bool) -> Outcome {
        self.set(handle, |effect, parameter| effect.set_bool(parameter, value.into()))
    }

    pub fn get_bool(&self, handle: Handle, out: Out<Bool>) -> Outcome {
        self.get(handle, out, |effect, parameter| effect.bool(parameter).map(Bool::from))
    }

    /// D3DX stores each `BOOL` as the number that it is.
    pub fn set_bool_array(&self, handle: Handle, values: List<i32>, count: u32) -> Outcome {
        self.set_int_array(handle, values, count)
    }

    pub fn get_bool_array(&self, handle: Handle, out: OutList<Bool>, count: u32) -> Outcome {
        let values = self.read_list((handle, count), Core::bool_array)?;
        // SAFETY: they are no more than `count`.
        unsafe { out.fill(values.into_iter().map(Bool::from)) }
    }

    pub fn set_int(&self, handle: Handle, value: i32) -> Outcome {
        self.set(handle, |effect, parameter| effect.set_int(parameter, value))
    }

    pub fn get_int(&self, handle: Handle, out: Out<i32>) -> Outcome {
        self.get(handle, out, Core::int)
    }

    pub fn set_float(&self, handle: Handle, value: f32) -> Outcome {
        self.set(handle, |effect, parameter| effect.set_float(parameter, value))
    }

    pub fn get_float(&self, handle: Handle, out: Out<f32>) -> Outcome {
        self.get(handle, out, Core::float)
    }

    pub fn set_vector(&self, handle: Handle, value: In<Vector>) -> Outcome {
        let value = value.read()?;
        self.set(handle, |effect, parameter| effect.set_vector(parameter, value))
    }

    pub fn get_vector(&self, handle: Handle, out: Out<Vector>) -> Outcome {
        self.get(handle, out, Core::vector)
    }

    pub fn set_matrix(&self, handle: Handle, value: In<Matrix>) -> Outcome {
        let value = value.read()?;
        self.set(handle, |effect, parameter| effect.set_matrix(parameter, &value))
    }

    pub fn get_matrix(&self, handle: Handle, out: Out<Matrix>) -> Outcome {
        self.get(handle, out, Core::matrix)
    }

    pub fn set_matrix_transpose(&self, handle: Handle, value: In<Matrix>) -> Outcome {
        let value = value.read()?;
        self.set(handle, |effect, parameter| effect.set_matrix_transpose(parameter, &value))
    }

    pub fn get_matrix_transpose(&self, handle: Handle, out: Out<Matrix>) -> Outcome {
        self.get(handle, out, Core::matrix_transpose)
    }

    pub fn set_array_range(&self, handle: Handle, start: u32, stop: u32) -> Outcome {
        self.set(handle, |effect, array| {
            // Microsoft does not say whether `stop` is sent. To send one element too many does no harm.
            let end = stop.saturating_add(1).min(effect.parameter_desc(array)?.elements.max(stop));
            effect.set_array_range(array, start..end)
        })
    }

    pub fn set_raw_value(&self, handle: Handle, bytes: List<u8>, offset: u32, len: u32) -> Outcome {
        self.set_list((handle, bytes, len), |effect, parameter, bytes| {
            effect.set_raw_value(parameter, bytes, offset as usize)
        })
    }
}

macro_rules! lists {
    ($($ty:ty: $set:ident, $get:ident => $read:ident $core_get:ident;)*) => {
        impl<K> Base<K> {$(
            pub fn $set(&self, handle: Handle, values: List<$ty>, count: u32) -> Outcome {
                self.set_list((handle, values, count), |effect, parameter, values| effect.$set(parameter, values))
            }

            pub fn $get(&self, handle: Handle, out: OutList<$ty>, count: u32) -> Outcome {
                let values = self.$read((handle, count), Core::$core_get)?;
                // SAFETY: they are no more than `count`.
                unsafe { out.fill(values) }
            }
        )*}
    };
}

lists! {
    i32: set_int_array, get_int_array => read_list int_array;
    f32: set_float_array, get_float_array => read_list float_array;
    Vector: set_vector_array, get_vector_array => read_elements vector_array;
    Matrix: set_matrix_array, get_matrix_array => read_elements matrix_array;
    Matrix: set_matrix_transpose_array, get_matrix_transpose_array => read_elements matrix_transpose_array;
}

macro_rules! lists_of_pointers {
    ($($set:ident => $core_set:ident, $get:ident => $core_get:ident;)*) => {
        impl<K> Base<K> {$(
            pub fn $set(&self, handle: Handle, pointers: List<In<Matrix>>, count: u32) -> Outcome {
                self.instance.on_parameter(handle, |state, parameter| {
                    let pointers = within(&state.effect, parameter, &pointers, count)?;
                    let matrices = pointers.iter().map(In::read).collect::<Outcome<Vec<_>>>()?;
                    Ok(state.effect.$core_set(parameter, &matrices)?)
                })
            }

            pub fn $get(&self, handle: Handle, pointers: List<Out<Matrix>>, count: u32) -> Outcome {
                let matrices = self.read_elements((handle, count), Core::$core_get)?;
                // SAFETY: `count` is the program's count of them.
                let pointers = unsafe { pointers.take(count as usize) }?;
                pointers.iter().zip(matrices).try_for_each(|(out, matrix)| out.write(matrix))
            }
        )*}
    };
}

lists_of_pointers! {
    set_matrix_pointer_array => set_matrix_array, get_matrix_pointer_array => matrix_array;
    set_matrix_transpose_pointer_array => set_matrix_transpose_array, get_matrix_transpose_pointer_array => matrix_transpose_array;
}

/// Refuses a count that is over the array's length before any pointer is followed.
fn within<'a, T: Clone>(
    effect: &Core,
    array: ParameterHandle,
    list: &List<'a, T>,
    count: u32,
) -> Outcome<Cow<'a, [T]>> {
    let desc = effect.parameter_desc(array)?;
    if count > desc.elements {
        return Err(crate::com::Failure::invalid_call(format!(
            "`{}` is no array of {count} or more",
            desc.name
        )));
    }
    // SAFETY: `count` is the program's count of them.
    unsafe { list.take(count as usize) }
}
