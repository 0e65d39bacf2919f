//! What a parameter asks the scene for, going by its semantic, its annotations and its name.

use fx_parser::ir::{ObjectValue, Parameter};
use glam::{Mat4, Vec3, Vec4};

use super::camera::Camera;

/// Above the camera's left shoulder.
const LIGHT_POSITION: Vec3 = Vec3::new(-3.0, 4.0, -4.0);

/// All that the scene can tell an effect.
pub(crate) struct Environment {
    pub(crate) world: Mat4,
    pub(crate) camera: Camera,
    pub(crate) viewport: [f32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binding {
    Matrix(Transform),
    CameraPosition(Space),
    CameraDirection(Space),
    LightPosition(Space),
    /// The way that the light travels.
    LightDirection(Space),
    ViewportSize,
    /// A colour or a power for a parameter whose author gave it no value.
    Constant(Vec4),
}

/// A product of the three matrices, which may then be inverted and transposed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transform {
    world: bool,
    view: bool,
    projection: bool,
    inverse: bool,
    transpose: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Space {
    Object,
    World,
    View,
}

impl Binding {
    pub(crate) fn of(parameter: &Parameter) -> Option<Self> {
        let shape = parameter.ty.numeric()?.shape;
        let semantic = parameter.semantic.as_deref().map(simplify).unwrap_or_default();
        let name = simplify(&parameter.name);
        let object = text_annotation(parameter, "Object").map(simplify).unwrap_or_default();
        let owner_is = |words: &[&str]| words.iter().any(|word| object.contains(word) || name.contains(word));
        let unset = parameter.value.numbers.iter().all(|&bits| bits == 0);
        if shape.is_matrix() {
            let named = || Transform::from_name(&name).filter(|_| unset);
            return Transform::from_semantic(&semantic).or_else(named).map(Self::Matrix);
        }
        let space = match text_annotation(parameter, "Space").map(simplify).as_deref() {
            Some("object" | "local" | "model") => Space::Object,
            Some("view" | "eye" | "camera") => Space::View,
            _ => Space::World,
        };
        let of_camera = owner_is(&["camera", "eye"]);
        let of_light = owner_is(&["light", "lamp"]) || semantic.starts_with("light");
        let colour = |r, g, b| unset.then_some(Self::Constant(Vec4::new(r, g, b, 1.0)));
        match semantic.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "cameraposition" | "worldcameraposition" | "eyeposition" | "viewposition" => {
                Some(Self::CameraPosition(space))
            }
            "cameradirection" | "viewdirection" => Some(Self::CameraDirection(space)),
            "position" if of_camera => Some(Self::CameraPosition(space)),
            "direction" if of_camera => Some(Self::CameraDirection(space)),
            "position" | "lightposition" | "lightpos" if of_light => Some(Self::LightPosition(space)),
            "direction" | "lightdirection" | "lightdir" if of_light => Some(Self::LightDirection(space)),
            "viewportpixelsize" | "viewportsize" | "viewportdimensions" => Some(Self::ViewportSize),
            "ambient" | "materialambient" | "lightambient" => colour(0.15, 0.15, 0.15),
            "lightcolor" | "lightdiffuse" | "lightspecular" | "specular" | "materialspecular" => {
                colour(1.0, 1.0, 1.0)
            }
            "diffuse" | "color" if of_light => colour(1.0, 1.0, 1.0),
            "diffuse" | "materialdiffuse" => colour(0.8, 0.8, 0.8),
            "specularpower" | "materialpower" | "power" => unset.then_some(Self::Constant(Vec4::splat(32.0))),
            _ => None,
        }
    }

    /// The value as rows. A parameter takes as many rows and columns as it has.
    pub(crate) fn value(self, scene: &Environment) -> [[f32; 4]; 4] {
        let from_world = |space| match space {
            Space::Object => scene.world.inverse(),
            Space::World => Mat4::IDENTITY,
            Space::View => scene.camera.view(),
        };
        let vector = match self {
            // glam multiplies column vectors and Direct3D row vectors, so glam's columns are its rows.
            Self::Matrix(transform) => return transform.matrix(scene).to_cols_array_2d(),
            Self::CameraPosition(space) => from_world(space) * scene.camera.position.extend(1.0),
            Self::CameraDirection(space) => from_world(space) * scene.camera.direction().extend(0.0),
            Self::LightPosition(space) => from_world(space) * LIGHT_POSITION.extend(1.0),
            Self::LightDirection(space) => from_world(space) * (-LIGHT_POSITION).normalize().extend(0.0),
            Self::ViewportSize => Vec4::new(scene.viewport[0], scene.viewport[1], 0.0, 0.0),
            Self::Constant(value) => value,
        };
        [vector.to_array(); 4]
    }
}

impl Transform {
    /// Reads `worldviewprojectioninversetranspose` and every shorter form of it.
    fn from_semantic(semantic: &str) -> Option<Self> {
        let mut rest = if semantic == "wvp" { "worldviewproj" } else { semantic };
        let mut take = |spellings: &[&str]| {
            spellings.iter().find_map(|word| rest.strip_prefix(word)).map(|after| rest = after).is_some()
        };
        const INVERSE: &[&str] = &["inverse", "inv"];
        let inverse_first = take(INVERSE);
        let (world, view, projection) =
            (take(&["world", "model"]), take(&["view"]), take(&["projection", "proj"]));
        let inverse = inverse_first || take(INVERSE) || take(&["i"]);
        let transpose = take(&["transpose", "t"]);
        take(&["matrix"]);
        let is_product = view || world != projection;
        (is_product && rest.is_empty()).then_some(Self { world, view, projection, inverse, transpose })
    }

    /// Reads a semantic behind the usual prefixes of a name, as in `g_mWorldView`.
    fn from_name(name: &str) -> Option<Self> {
        let prefixes = ["", "g", "m", "gm", "mat", "gmat"];
        prefixes.iter().find_map(|prefix| Self::from_semantic(name.strip_prefix(prefix)?))
    }

    fn matrix(self, scene: &Environment) -> Mat4 {
        let factors = [
            (self.projection, scene.camera.projection()),
            (self.view, scene.camera.view()),
            (self.world, scene.world),
        ];
        let product: Mat4 = factors.into_iter().filter_map(|(used, matrix)| used.then_some(matrix)).product();
        let product = if self.inverse { product.inverse() } else { product };
        if self.transpose { product.transpose() } else { product }
    }
}

/// Lower case with no underscores, since authors vary both.
pub(super) fn simplify(word: &str) -> String {
    word.to_ascii_lowercase().replace('_', "")
}

pub(super) fn text_annotation<'a>(parameter: &'a Parameter, name: &str) -> Option<&'a str> {
    let annotation =
        parameter.annotations.iter().find(|annotation| annotation.name.eq_ignore_ascii_case(name))?;
    match annotation.value.objects.as_slice() {
        [ObjectValue::String(text)] => Some(text),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn binding(declaration: &str) -> Option<Binding> {
        let source = format!("{declaration}; technique T {{ pass P {{}} }}");
        let compiled = fx_parser::compile(source.as_bytes(), "test.fx", &Default::default()).unwrap();
        Binding::of(&compiled.effect().parameters.as_slice()[0])
    }

    #[test]
    fn matrices_are_bound_in_every_product_inverse_and_transpose() {
        let camera = Camera::framing(1.5);
        let (world, view, projection) = (Mat4::from_translation(Vec3::X), camera.view(), camera.projection());
        let scene = Environment { world, camera, viewport: [3.0, 2.0] };
        for (declaration, expected) in [
            ("float4x4 m : WORLD", world),
            ("float4x4 m : WorldIT", world.inverse().transpose()),
            ("float4x4 m : ViewInverse", view.inverse()),
            ("float4x4 m : VIEW_PROJECTION_TRANSPOSE", (projection * view).transpose()),
            ("float4x3 m : WorldViewInverseTranspose", (view * world).inverse().transpose()),
            ("float4x4 g_mWorldViewProj", projection * view * world),
        ] {
            let found = Mat4::from_cols_array_2d(&binding(declaration).unwrap().value(&scene));
            assert!(found.abs_diff_eq(expected, 1e-5), "{declaration}");
        }
        assert_eq!(binding("float4x4 m : WorldViewed"), None);
    }

    #[test]
    fn positions_go_by_their_owner_and_authors_keep_their_colours() {
        let lamp = r#"float3 p : POSITION < string Object = "PointLight0"; string Space = "View"; >"#;
        assert_eq!(binding(lamp), Some(Binding::LightPosition(Space::View)));
        assert_eq!(binding("float3 eye : Position"), Some(Binding::CameraPosition(Space::World)));
        assert_eq!(binding("float3 centre : Position"), None);
        assert!(matches!(binding("float4 c : Diffuse"), Some(Binding::Constant(_))));
        assert_eq!(binding("float4 c : Diffuse = { 1, 0, 0, 1 }"), None);
    }
}
