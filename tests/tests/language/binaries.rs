//! Files that an earlier version wrote.

use fx_parser::CompileOptions;

#[test]
fn the_first_binary_still_loads_and_draws() {
    let loaded =
        fx_parser::compile(include_bytes!("../fixtures/first.fxb"), "first.fxb", &CompileOptions::new());
    let effect = loaded.unwrap().into_effect();
    let names: Vec<_> = effect.parameters.as_slice().iter().map(|parameter| &*parameter.name).collect();
    assert_eq!(names, ["Tint", "Transform", "Choice", "Picture", "Smooth", "Painters"]);
    assert_eq!(crate::drawn(effect), [0.125, 0.25, 0.5, 0.5]);
}
