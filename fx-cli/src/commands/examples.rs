//! The examples that end each `--help`. A test runs them all.

/// Help text from pairs of what an example does and its arguments.
macro_rules! examples {
    ($($purpose:literal: $arguments:literal,)+) => {
        concat!("Examples:", $("\n  # ", $purpose, "\n  fxnine ", $arguments),+)
    };
}

pub(crate) const OVERVIEW: &str = examples! {
    "Draw an effect": "render water.fx -o water.png",
    "Find out which effects in a folder compile": "check shaders",
    "See one command's options and examples": "render --help",
};

pub(super) const CHECK: &str = examples! {
    "One effect, with a macro and a folder of headers": "check water.fx -D QUALITY=2 -I include",
    "A whole folder, and its shaders on the driver too": "check --link shaders",
    "In a build, where a warning should stop it": "check --deny-warnings shaders",
};

pub(super) const COMPILE: &str = examples! {
    "One effect": "compile water.fx -o water.fxb",
    "A whole folder, holding each shader to its profile": "compile shaders -o compiled --strict",
};

pub(super) const COMPLETIONS: &str = examples! {
    "For bash; put the file in ~/.local/share/bash-completion/completions": "completions bash > fxnine.bash",
    "For zsh; put the file in a folder of $fpath": "completions zsh > _fxnine",
    "For fish; put the file in ~/.config/fish/completions": "completions fish > fxnine.fish",
};

pub(super) const FXC: &str = examples! {
    "An effect": "fxc /T fx_2_0 /Fo water.fxo water.fx",
    "One pixel shader, as a C array": "fxc /T ps_2_0 /E Shade /Fh water.h /Vn WaterShader water.fx",
};

pub(super) const INSPECT: &str = examples! {
    "An outline to read": "inspect water.fx",
    "The same for a program": "inspect water.fx --json > water.json",
    "The assembly in a compiled effect": "inspect water.fxb --disassemble",
};

#[cfg(feature = "preview")]
pub(super) const PREVIEW: &str = examples! {
    "On a sphere": "preview water.fx",
    "On your own model, with the clock stopped": "preview water.fx --mesh pond.obj --paused",
};

pub(super) const RENDER: &str = examples! {
    "On a torus, two seconds in": "render water.fx -o water.png --shape torus --time 2 --size 640x480",
    "With a value and a picture of your own": "render water.fx -o red.png --set Tint=1,0,0 --texture Waves=waves.png",
    "How each parameter got its value": "render water.fx --bindings",
    "A contact sheet of a folder": "render shaders -o sheet.png",
};

pub(super) const TEST: &str = examples! {
    "Every script in a folder": "test tests",
    "One script, with no OpenGL": "test tests/reset.fxtest --backend null",
};

pub(super) const TRANSLATE: &str = examples! {
    "One effect, for OpenGL 3.3": "translate water.fx -o glsl",
    "A whole folder, for OpenGL ES 3.0 and WebGL 2": "translate shaders -o essl --to essl300",
};
