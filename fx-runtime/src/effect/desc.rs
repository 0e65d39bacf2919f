//! Descriptions of an effect and its parts.

use std::fmt;

use fx_parser::ir::{Object, SamplerDimension, ScalarKind, Shape, Stage};

use super::own_device::DeviceShader;
use super::seam::EffectDevice;
use super::tree::{Content, Node};
use super::{EffectOn, HandleOrName, ParameterHandle, PassHandle, TechniqueHandle};
use crate::{Device, PixelShader, Result, VertexShader};

/// How much an effect holds.
#[doc(alias = "D3DXEFFECT_DESC")]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct EffectDesc {
    /// The number of top-level parameters.
    pub parameters: u32,
    /// The number of techniques.
    pub techniques: u32,
}

/// A parameter, member, element or annotation.
#[doc(alias = "D3DXPARAMETER_DESC")]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParameterDesc<'a> {
    /// An element has the name of its array.
    pub name: &'a str,
    /// As it was written.
    pub semantic: Option<&'a str>,
    /// Its form, or that of its elements.
    pub class: ParameterClass,
    /// What it is made of.
    pub ty: ParameterType,
    /// 0 for objects and structs.
    pub rows: u32,
    /// 0 for objects and structs.
    pub columns: u32,
    /// 0 unless it is an array. Several dimensions count as one.
    pub elements: u32,
    /// The number of annotations.
    pub annotations: u32,
    /// The number of members of a struct, or of each in an array.
    pub struct_members: u32,
    /// Those of the top-level parameter or annotation that holds it.
    pub flags: ParameterFlags,
    /// Its packed size: 4 for each number, and a pointer's size for each object.
    pub bytes: u32,
}

/// A technique.
#[doc(alias = "D3DXTECHNIQUE_DESC")]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TechniqueDesc<'a> {
    /// Its name, if it has one.
    pub name: Option<&'a str>,
    /// The number of passes.
    pub passes: u32,
    /// The number of annotations.
    pub annotations: u32,
}

/// A pass.
#[doc(alias = "D3DXPASS_DESC")]
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PassDesc<'a> {
    /// Its name, if it has one.
    pub name: Option<&'a str>,
    /// The number of annotations.
    pub annotations: u32,
    /// The vertex shader that it would bind now.
    pub vertex_shader: Option<VertexShader>,
    /// The pixel shader that it would bind now.
    pub pixel_shader: Option<PixelShader>,
}

bitflags::bitflags! {
    /// How a parameter was declared.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
    pub struct ParameterFlags: u32 {
        /// With the `shared` keyword.
        const SHARED = 1;
        /// As an annotation.
        const ANNOTATION = 4;
    }
}

macro_rules! spelled_enum {
    ($(#[$meta:meta])* $name:ident { $($variant:ident $word:literal = $number:literal,)* }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("Prints as `", $word, "`.")] $variant = $number,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }
    };
}

spelled_enum! {
    /// The form of a parameter. Every matrix is read and written by rows, whatever its majority.
    #[doc(alias = "D3DXPARAMETER_CLASS")]
    ParameterClass {
        Scalar "scalar" = 0,
        Vector "vector" = 1,
        MatrixRows "matrix_rows" = 2,
        Object "object" = 4,
        Struct "struct" = 5,
    }
}

spelled_enum! {
    /// What a parameter is made of. A struct is `Void`.
    #[doc(alias = "D3DXPARAMETER_TYPE")]
    ParameterType {
        Void "void" = 0,
        Bool "bool" = 1,
        Int "int" = 2,
        Float "float" = 3,
        String "string" = 4,
        Texture "texture" = 5,
        Texture1D "texture1d" = 6,
        Texture2D "texture2d" = 7,
        Texture3D "texture3d" = 8,
        TextureCube "texturecube" = 9,
        Sampler "sampler" = 10,
        Sampler1D "sampler1d" = 11,
        Sampler2D "sampler2d" = 12,
        Sampler3D "sampler3d" = 13,
        SamplerCube "samplercube" = 14,
        PixelShader "pixelshader" = 15,
        VertexShader "vertexshader" = 16,
    }
}

impl ParameterType {
    fn of(content: &Content) -> Self {
        let variant = |dimension, [plain, d1, d2, d3, cube]: [Self; 5]| match dimension {
            None => plain,
            Some(SamplerDimension::D1) => d1,
            Some(SamplerDimension::D2) => d2,
            Some(SamplerDimension::D3) => d3,
            Some(SamplerDimension::Cube) => cube,
        };
        match *content {
            Content::Struct(_) => Self::Void,
            Content::Numeric(numeric) => match numeric.kind() {
                ScalarKind::Bool => Self::Bool,
                ScalarKind::Int => Self::Int,
                ScalarKind::Float => Self::Float,
            },
            Content::Object(Object::String) => Self::String,
            Content::Object(Object::VertexShader) => Self::VertexShader,
            Content::Object(Object::PixelShader) => Self::PixelShader,
            Content::Object(Object::Texture(dimension)) => variant(
                dimension,
                [Self::Texture, Self::Texture1D, Self::Texture2D, Self::Texture3D, Self::TextureCube],
            ),
            Content::Object(Object::Sampler(dimension)) => variant(
                dimension,
                [Self::Sampler, Self::Sampler1D, Self::Sampler2D, Self::Sampler3D, Self::SamplerCube],
            ),
        }
    }
}

impl Node {
    /// The declaration as HLSL would spell it, for errors.
    pub(super) fn declaration(&self) -> String {
        let name = &self.name;
        let length = if self.elements > 0 { format!("[{}]", self.elements) } else { String::new() };
        match &self.content {
            Content::Numeric(ty) => format!("{ty} {name}{length}"),
            Content::Object(ty) => format!("{ty} {name}{length}"),
            Content::Struct(_) => format!("struct {name}{length}"),
        }
    }
}

impl<D: EffectDevice> EffectOn<D> {
    pub fn desc(&self) -> EffectDesc {
        EffectDesc { parameters: self.tree.parameters.end, techniques: self.ir.techniques.len() as u32 }
    }

    pub fn parameter_desc(&self, parameter: impl HandleOrName<ParameterHandle>) -> Result<ParameterDesc<'_>> {
        let place = self.place(parameter)?;
        let node = self.tree.node(place);
        let (class, rows, columns, members) = match &node.content {
            Content::Object(_) => (ParameterClass::Object, 0, 0, 0),
            Content::Struct(fields) => (ParameterClass::Struct, 0, 0, fields.len()),
            Content::Numeric(numeric) => match numeric.shape {
                Shape::Scalar => (ParameterClass::Scalar, 1, 1, 0),
                Shape::Vector(columns) => (ParameterClass::Vector, 1, columns, 0),
                Shape::Matrix { rows, columns } => (ParameterClass::MatrixRows, rows, columns, 0),
            },
        };
        let mut flags = ParameterFlags::empty();
        flags.set(ParameterFlags::SHARED, self.tree.root(place.root).shared);
        flags.set(ParameterFlags::ANNOTATION, !self.tree.parameters.contains(&place.root));
        Ok(ParameterDesc {
            name: &node.name,
            semantic: node.semantic.as_deref(),
            class,
            ty: ParameterType::of(&node.content),
            rows: rows.into(),
            columns: columns.into(),
            elements: node.elements,
            annotations: self.tree.annotations(place).len() as u32,
            struct_members: members as u32,
            flags,
            bytes: 4 * node.numbers + size_of::<usize>() as u32 * node.objects,
        })
    }

    pub fn technique_desc(&self, technique: impl HandleOrName<TechniqueHandle>) -> Result<TechniqueDesc<'_>> {
        let technique = &self.ir.techniques[self.resolve_technique(technique)?.index];
        Ok(TechniqueDesc {
            name: technique.name.as_deref(),
            passes: technique.passes.len() as u32,
            annotations: technique.annotations.len() as u32,
        })
    }

    /// The name of a pass, if it has one.
    pub fn pass_name(&self, pass: PassHandle) -> Result<Option<&str>> {
        let pass = self.resolve_pass(pass)?;
        Ok(self.ir.techniques[pass.technique.index].passes[pass.index].name.as_deref())
    }
}

impl EffectOn<Device> {
    pub fn pass_desc(&mut self, pass: impl HandleOrName<PassHandle>) -> Result<PassDesc<'_>> {
        let pass = self.resolve_pass(pass)?;
        let mut shader = |stage| self.described_shader(pass, stage);
        let vertex_shader = shader(Stage::Vertex)?.as_ref().and_then(DeviceShader::vertex).cloned();
        let pixel_shader = shader(Stage::Pixel)?.as_ref().and_then(DeviceShader::pixel).cloned();
        let annotations = self.annotations(pass).len() as u32;
        Ok(PassDesc { name: self.pass_name(pass)?, annotations, vertex_shader, pixel_shader })
    }
}
