//! Vertex declarations.

use std::rc::Rc;

use fx_parser::states::Fvf;

use super::{Registration, ResourceKind};
use crate::backend::DeclarationId;
use crate::device::Inner;
use crate::error::require;
use crate::{Device, Result, STREAMS, VertexElement};

/// `MAXD3DDECLLENGTH`.
const MAX_ELEMENTS: usize = 64;
const MAX_OFFSET: u32 = u16::MAX as u32;

/// The layout of the vertices in the streams. It outlives a reset.
#[doc(alias = "IDirect3DVertexDeclaration9")]
#[derive(Clone)]
pub struct VertexDeclaration(Rc<DeclarationData>);

handle!(VertexDeclaration);

struct DeclarationData {
    registration: Registration,
    elements: Box<[VertexElement]>,
    /// Each stream that is read, and how many bytes of a vertex.
    extents: Box<[(usize, u32)]>,
    fvf: Option<Fvf>,
}

impl Device {
    /// Creates a vertex declaration. There is no end marker.
    #[doc(alias = "CreateVertexDeclaration")]
    #[track_caller]
    pub fn create_vertex_declaration(&self, elements: &[VertexElement]) -> Result<VertexDeclaration> {
        let _call = self.try_enter("create_vertex_declaration")?;
        self.access().create_declaration(elements, None)
    }
}

impl Inner {
    /// The device's own declaration for `fvf`.
    pub(crate) fn fvf_declaration(&mut self, fvf: Fvf) -> Result<VertexDeclaration> {
        if let Some(known) = self.fvf_declarations.get(&fvf) {
            return Ok(known.clone());
        }
        let declaration = self.create_declaration(&VertexElement::from_fvf(fvf)?, Some(fvf))?;
        self.fvf_declarations.insert(fvf, declaration.clone());
        Ok(declaration)
    }

    #[track_caller]
    fn create_declaration(
        &mut self,
        elements: &[VertexElement],
        fvf: Option<Fvf>,
    ) -> Result<VertexDeclaration> {
        require!(elements.len() <= MAX_ELEMENTS, "a declaration has at most {MAX_ELEMENTS} elements");
        let mut extents = [0; STREAMS];
        for &VertexElement { stream, offset, ty, semantic } in elements {
            require!(
                (stream as usize) < STREAMS,
                "{semantic} is in stream {stream}, and there are {STREAMS}"
            );
            require!(
                offset <= MAX_OFFSET && offset.is_multiple_of(4),
                "the offset of {semantic} must be a multiple of 4 up to {MAX_OFFSET}, not {offset}"
            );
            extents[stream as usize] = extents[stream as usize].max(offset + ty.size());
        }
        Ok(VertexDeclaration(Rc::new(DeclarationData {
            registration: self.objects.register(ResourceKind::VertexDeclaration, None),
            elements: elements.into(),
            extents: extents.into_iter().enumerate().filter(|&(_, extent)| extent > 0).collect(),
            fvf,
        })))
    }
}

impl VertexDeclaration {
    /// An id for a backend's caches.
    #[doc(hidden)]
    pub fn id(&self) -> DeclarationId {
        self.0.registration.id()
    }

    /// Its elements.
    #[doc(alias = "GetDeclaration")]
    pub fn elements(&self) -> &[VertexElement] {
        &self.0.elements
    }

    pub(crate) fn fvf(&self) -> Option<Fvf> {
        self.0.fvf
    }

    pub(crate) fn extents(&self) -> &[(usize, u32)] {
        &self.0.extents
    }
}
