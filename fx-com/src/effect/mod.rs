//! `ID3DXEffect`, its pool and its compiler: [`fx_runtime::Effect`] on a program's own device.

mod compiler;
mod create;
mod drawing;
mod handles;
mod host;
mod instance;
mod lookup;
mod manager;
mod objects;
mod pool;
mod sink;
mod values;

use std::sync::Arc;

use instance::Instance;

/// `ID3DXBaseEffect`, which `K` makes an effect or a compiler.
struct Base<K> {
    instance: Arc<Instance>,
    kind: K,
}

/// What tells the two apart.
trait Kind {
    /// What its description names as its maker.
    const CREATOR: Option<&'static std::ffi::CStr>;

    fn functions(&self) -> &[std::ffi::CString];

    /// Whether a top-level parameter is folded into the code.
    fn is_literal(&self, name: &str) -> bool;
}

/// The slots of `ID3DXBaseEffect`, and then these.
macro_rules! base_vtable {
    ($class:ty: $($method:ident),* $(,)?) => {
        $crate::com::vtable![$class:
            get_desc, get_parameter_desc, get_technique_desc, get_pass_desc, get_function_desc,
            get_parameter, get_parameter_by_name, get_parameter_by_semantic, get_parameter_element,
            get_technique, get_technique_by_name, get_pass, get_pass_by_name, get_function, get_function_by_name,
            get_annotation, get_annotation_by_name,
            set_value, get_value,
            set_bool, get_bool, set_bool_array, get_bool_array,
            set_int, get_int, set_int_array, get_int_array,
            set_float, get_float, set_float_array, get_float_array,
            set_vector, get_vector, set_vector_array, get_vector_array,
            set_matrix, get_matrix, set_matrix_array, get_matrix_array,
            set_matrix_pointer_array, get_matrix_pointer_array,
            set_matrix_transpose, get_matrix_transpose, set_matrix_transpose_array, get_matrix_transpose_array,
            set_matrix_transpose_pointer_array, get_matrix_transpose_pointer_array,
            set_string, get_string, set_texture, get_texture, get_pixel_shader, get_vertex_shader, set_array_range,
            $($method),*
        ]
    };
}
use base_vtable;
