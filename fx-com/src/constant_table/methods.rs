//! The methods that `ID3DXConstantTable` and `ID3DXTextureShader` share. The setters of the first take a device too.

// What the macro names, for a class's file to import with it.
pub use fx_parser::ir::ScalarKind;

pub use super::constants::{ConstantDesc, TableDesc};
pub use super::handle::Handle;
pub use super::values::{Form, Order, Values};
pub use crate::com::Bool;
pub use crate::com::argument::{List, Out, OutList, Text};

/// The class has a field `constants`, and a method `sink` that takes the extra argument and says where registers go.
macro_rules! constant_methods {
    (@each $extra:tt $($takes:ident $name:ident $number:tt: $form:expr;)*) => {$(
        constant_methods!(@$takes $extra $name $number $form);
    )*};
    (@number [$($device:ident: $lent:ty)?] $name:ident ($number:ty) $form:expr) => {
        fn $name(&self, $($device: $lent,)? constant: Handle, value: $number) -> Outcome {
            self.set($($device,)? constant, $form, (&raw const value).cast(), 1)
        }
    };
    (@one [$($device:ident: $lent:ty)?] $name:ident () $form:expr) => {
        fn $name(&self, $($device: $lent,)? constant: Handle, value: List<u32>) -> Outcome {
            self.set($($device,)? constant, $form, value.address(), 1)
        }
    };
    (@many [$($device:ident: $lent:ty)?] $name:ident () $form:expr) => {
        fn $name(&self, $($device: $lent,)? constant: Handle, values: List<u32>, count: u32) -> Outcome {
            self.set($($device,)? constant, $form, values.address(), count)
        }
    };
    ($class:ty $(, $device:ident: $lent:ty)?) => {
        impl $class {
            fn get_desc(&self, desc: Out<TableDesc>) -> Outcome {
                desc.write(self.constants.desc())
            }

            fn get_constant_desc(&self, constant: Handle, descs: OutList<ConstantDesc>, count: Out<u32>) -> Outcome {
                self.constants.describe(constant, descs, count)
            }

            fn get_constant(&self, parent: Handle, index: u32) -> *const u8 {
                self.constants.by_index(parent, index)
            }

            fn get_constant_by_name(&self, parent: Handle, name: Text) -> *const u8 {
                self.constants.by_name(parent, name)
            }

            fn get_constant_element(&self, array: Handle, index: u32) -> *const u8 {
                self.constants.by_element(array, index)
            }

            fn set_defaults(&self $(, $device: $lent)?) -> Outcome {
                self.constants.set_defaults(&self.sink($($device)?)?)
            }

            #[inline]
            fn set(&self, $($device: $lent,)? constant: Handle, form: Form, data: *const u32, count: u32) -> Outcome {
                // SAFETY: each setter hands on what it was given, with its own form.
                let values = unsafe { Values::new(form, data, count) }?;
                self.constants.set(&self.sink($($device)?)?, constant, &values)
            }

            constant_methods! {
                @each [$($device: $lent)?]
                number set_bool(Bool): Form::Numbers(ScalarKind::Bool);
                number set_int(i32): Form::Numbers(ScalarKind::Int);
                number set_float(f32): Form::Numbers(ScalarKind::Float);
                one set_vector(): Form::Vectors;
                one set_matrix(): Form::Matrices(Order::Plain);
                one set_matrix_transpose(): Form::Matrices(Order::Transposed);
                many set_value(): Form::Bytes;
                many set_bool_array(): Form::Numbers(ScalarKind::Bool);
                many set_int_array(): Form::Numbers(ScalarKind::Int);
                many set_float_array(): Form::Numbers(ScalarKind::Float);
                many set_vector_array(): Form::Vectors;
                many set_matrix_array(): Form::Matrices(Order::Plain);
                many set_matrix_pointer_array(): Form::Pointers(Order::Plain);
                many set_matrix_transpose_array(): Form::Matrices(Order::Transposed);
                many set_matrix_transpose_pointer_array(): Form::Pointers(Order::Transposed);
            }
        }
    };
}
pub(crate) use constant_methods;
