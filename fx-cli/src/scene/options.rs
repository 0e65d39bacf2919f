//! What the command line says about the scene.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::assets::mesh::Shape;
use crate::input::SourceOptions;

/// The options that `render` and `preview` share.
#[derive(Clone, clap::Args)]
pub(crate) struct SceneOptions {
    /// The technique, by name or counting from 0 [default: the first that suits]
    #[arg(long, value_name = "NAME|N")]
    pub(crate) technique: Option<String>,
    /// The time on the effect's clock [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_seconds)]
    pub(crate) time: Option<f32>,
    /// Give a parameter a value, as in Tint=1,0.5,0
    #[arg(long = "set", value_name = "NAME=VALUES", value_parser = parse_values)]
    pub(crate) values: Vec<(String, Vec<f32>)>,
    /// Give a texture or a sampler a picture
    #[arg(long = "texture", value_name = "NAME=FILE", value_parser = parse_pair::<PathBuf>)]
    pub(crate) textures: Vec<(String, PathBuf)>,
    /// Bind a parameter to a semantic or a DXSAS address, or to `default` for none
    #[arg(long = "bind", value_name = "NAME=SOURCE", value_parser = parse_pair::<String>)]
    pub(crate) bindings: Vec<(String, String)>,
    /// The built-in shape to draw [default: sphere, or quad if that suits]
    #[arg(long, value_enum, conflicts_with = "mesh")]
    pub(crate) shape: Option<Shape>,
    /// The mesh to draw: a .x, OBJ or glTF file, or the name of a shape
    #[arg(long, value_name = "FILE")]
    pub(crate) mesh: Option<PathBuf>,
    /// The picture that a post-process or a sprite effect works on
    #[arg(long, value_name = "FILE")]
    pub(crate) image: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) source: SourceOptions,
}

impl SceneOptions {
    /// The built-in shape that `--shape` or `--mesh` names.
    pub(super) fn chosen_shape(&self) -> Option<Shape> {
        self.shape.or_else(|| Shape::from_str(self.mesh.as_deref()?.to_str()?, true).ok())
    }

    /// The file of the mesh, unless that is a built-in shape.
    pub(super) fn model(&self) -> Option<&Path> {
        self.mesh.as_deref().filter(|_| self.chosen_shape().is_none())
    }

    /// The files that are named here.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        let textures = self.textures.iter().map(|(_, file)| file);
        textures.chain(&self.image).map(PathBuf::as_path).chain(self.model())
    }
}

fn parse_pair<T: for<'a> From<&'a str>>(text: &str) -> Result<(String, T), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => {
            Ok((name.trim().into(), value.into()))
        }
        _ => Err("expected a parameter's name, `=` and what to give it".into()),
    }
}

fn parse_values(text: &str) -> Result<(String, Vec<f32>), String> {
    let (name, values) = parse_pair::<String>(text)?;
    let words = values.split([',', ' ']).filter(|word| !word.is_empty());
    Ok((name, words.map(parse_number).collect::<Result<_, _>>()?))
}

fn parse_seconds(word: &str) -> Result<f32, &'static str> {
    word.parse().ok().filter(|seconds: &f32| seconds.is_finite()).ok_or("expected a number of seconds")
}

fn parse_number(word: &str) -> Result<f32, String> {
    let number = word.parse().ok().or_else(|| word.parse::<bool>().ok().map(f32::from));
    number.filter(|number| number.is_finite()).ok_or_else(|| format!("`{word}` is not a number"))
}
