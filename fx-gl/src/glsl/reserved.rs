//! The names that GLSL keeps for itself.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// Keywords and reserved words, of later versions too, since drivers differ in when they refuse them.
const KEYWORDS: &str = "active asm atomic_uint attribute bool break buffer case cast centroid class \
    coherent common const continue default defined demote discard do double else enum extern external \
    false filter fixed flat float for goto half highp if in inline inout input int interface invariant \
    layout long lowp main mediump namespace noinline noperspective out output packed partition patch \
    precise precision public readonly resource restrict return row_major sample shared short sizeof \
    smooth static struct subroutine superp switch template this true typedef uint uniform union \
    unsigned using varying void volatile while writeonly sampler samplerShadow image";

/// A variable of one of these names would hide the function, and ES forbids redefining them.
const FUNCTIONS: &str = "abs acos acosh all any asin asinh atan atanh barrier bitCount bitfieldExtract \
    bitfieldInsert bitfieldReverse ceil clamp cos cosh cross dFdx dFdy degrees determinant distance dot \
    equal exp exp2 faceforward findLSB findMSB floatBitsToInt floatBitsToUint floor fma fract frexp \
    ftransform fwidth greaterThan greaterThanEqual intBitsToFloat inverse inversesqrt isinf isnan ldexp \
    length lessThan lessThanEqual log log2 matrixCompMult max min mix mod modf noise1 noise2 noise3 \
    noise4 normalize not notEqual outerProduct packHalf2x16 packSnorm2x16 packUnorm2x16 pow radians \
    reflect refract round roundEven sign sin sinh smoothstep sqrt step tan tanh texelFetch \
    texelFetchOffset texture textureGather textureGrad textureGradOffset textureLod textureLodOffset \
    textureOffset textureProj textureProjGrad textureProjGradOffset textureProjLod textureProjLodOffset \
    textureProjOffset textureSize transpose trunc uintBitsToFloat unpackHalf2x16 unpackSnorm2x16 \
    unpackUnorm2x16 EmitVertex EndPrimitive";

static WORDS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| KEYWORDS.split(' ').chain(FUNCTIONS.split(' ')).collect());

/// Whether a name begins as those of GLSL, its macros, or the writer do.
pub(super) fn has_reserved_prefix(name: &str) -> bool {
    ["gl_", "GL_", "fx_", "webgl_"].iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a name is a keyword, a type or a built-in function.
pub(super) fn is_reserved(name: &str) -> bool {
    WORDS.contains(name)
        || is_type(name)
        || name.strip_prefix(['b', 'd', 'f', 'h', 'i', 'u']).is_some_and(is_type)
}

/// The families of `vec3`, `mat2x4`, `sampler2DArray` and `texture2DLod`.
fn is_type(name: &str) -> bool {
    let sized = |rest: &str| matches!(rest.as_bytes(), [b'2'..=b'4'] | [b'2'..=b'4', b'x', b'2'..=b'4']);
    let shaped = |rest: &str| {
        let shapes = ["1D", "2D", "3D", "Cube", "Buffer", "External"];
        !rest.contains('_') && shapes.iter().any(|shape| rest.starts_with(shape))
    };
    ["vec", "mat"].iter().any(|family| name.strip_prefix(family).is_some_and(sized))
        || ["sampler", "image", "texture", "shadow"]
            .iter()
            .any(|family| name.strip_prefix(family).is_some_and(shaped))
}
