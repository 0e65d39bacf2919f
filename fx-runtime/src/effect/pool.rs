//! Effect pools, which hold the values of `shared` parameters.
//!
//! Getters and setters go straight to a parameter's [`Entry`]. Passes read the effect's own copy, which
//! [`EffectOn::sync`] renews when the pool has been written to.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};

use fx_parser::ir::{self, Name, Type};
use rustc_hash::FxHashMap;

use super::EffectOn;
use super::cache::ShaderCache;
use super::seam::EffectDevice;
use super::tree::Place;
use super::values::{Object, ShaderValue};
use crate::Result;
use crate::error::require;

/// An [`EffectPool`](crate::EffectPool) for any kind of device.
#[doc(hidden)]
#[derive(Clone)]
pub struct PoolOn<D: EffectDevice>(Rc<PoolData<D>>);

/// The entries of one name.
type Namesakes<D> = Vec<Weak<Entry<D>>>;

struct PoolData<D: EffectDevice> {
    entries: RefCell<FxHashMap<Name, Namesakes<D>>>,
    /// Counts the writes to all entries.
    version: Cell<u64>,
}

impl<D: EffectDevice> PoolOn<D> {
    pub fn empty() -> Self {
        Self(Rc::new(PoolData { entries: RefCell::default(), version: Cell::new(0) }))
    }

    /// The entry for a declaration, which `create` makes if there is none.
    fn entry(&self, parameter: &ir::Parameter, create: impl FnOnce() -> Entry<D>) -> Rc<Entry<D>> {
        let mut entries = self.0.entries.borrow_mut();
        let namesakes = entries.entry(parameter.name.clone()).or_default();
        namesakes.retain(|entry| entry.strong_count() > 0);
        let found = namesakes.iter().filter_map(Weak::upgrade).find(|entry| {
            same_semantic(&entry.semantic, &parameter.semantic) && same_type(&entry.ty, &parameter.ty)
        });
        found.unwrap_or_else(|| {
            let entry = Rc::new(create());
            namesakes.push(Rc::downgrade(&entry));
            entry
        })
    }
}

/// Handles are equal when they are of the same pool.
impl<D: EffectDevice> PartialEq for PoolOn<D> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<D: EffectDevice> Eq for PoolOn<D> {}

impl<D: EffectDevice> fmt::Debug for PoolOn<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EffectPool({:p})", self.0)
    }
}

fn same_semantic(a: &Option<Name>, b: &Option<Name>) -> bool {
    a.as_deref().unwrap_or_default().eq_ignore_ascii_case(b.as_deref().unwrap_or_default())
}

/// The name of a struct type does not count, as a compiled effect has lost it.
fn same_type(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Array(a), Type::Array(b)) => a.len == b.len && same_type(&a.element, &b.element),
        (Type::Struct(a), Type::Struct(b)) => {
            let mut pairs = a.members.iter().zip(&b.members);
            a.members.len() == b.members.len()
                && pairs.all(|(a, b)| a.name == b.name && same_type(&a.ty, &b.ty))
        }
        (Type::Numeric(a), Type::Numeric(b)) => (a.kind(), a.shape) == (b.kind(), b.shape),
        _ => a == b,
    }
}

/// The one value of a shared parameter.
pub(super) struct Entry<D: EffectDevice> {
    ty: Type,
    semantic: Option<Name>,
    /// That of its textures and shaders, if it can hold any.
    device: Option<D>,
    /// Counts the writes to it, from 1.
    version: Cell<u64>,
    pub numbers: RefCell<Box<[u32]>>,
    /// No shader here is [`ShaderValue::Own`], and the samplers mean nothing.
    pub objects: RefCell<Box<[Object<D>]>>,
}

/// A shader of some effect, with what another needs to set its constants.
pub(super) struct PooledShader<D: EffectDevice> {
    pub shader: Option<D::Shader>,
    code: ir::EffectShader,
}

/// An effect's ties to its pool.
pub(super) struct Sharing<D: EffectDevice> {
    pool: PoolOn<D>,
    /// The version of the pool that the effect's copies are of.
    seen: u64,
    links: Vec<Link<D>>,
    /// The index in `links` of each top-level parameter.
    by_root: Vec<Option<u32>>,
}

pub(super) struct Link<D: EffectDevice> {
    pub entry: Rc<Entry<D>>,
    /// Of the whole parameter.
    place: Place,
    seen: u64,
}

impl<D: EffectDevice> Link<D> {
    /// Where the numbers and the objects of a part of the parameter start in the entry.
    pub fn offsets(&self, part: Place) -> (usize, usize) {
        ((part.number - self.place.number) as usize, (part.object - self.place.object) as usize)
    }
}

impl<D: EffectDevice> Sharing<D> {
    pub fn link(&self, root: u32) -> Option<&Link<D>> {
        Some(&self.links[(*self.by_root.get(root as usize)?)? as usize])
    }

    /// As [`link`](Self::link), but the parameter counts as changed for every effect.
    pub fn link_to_write(&self, root: u32) -> Option<&Link<D>> {
        let link = self.link(root)?;
        link.entry.version.update(|version| version + 1);
        self.pool.0.version.update(|version| version + 1);
        Some(link)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry<D>> {
        self.links.iter().map(|link| &*link.entry)
    }
}

impl<D: EffectDevice> EffectOn<D> {
    pub(super) fn pool(&self) -> Option<&PoolOn<D>> {
        self.values.sharing.as_ref().map(|sharing| &sharing.pool)
    }

    pub(super) fn join(&mut self, pool: &PoolOn<D>) -> Result<()> {
        let (mut links, mut by_root) = (Vec::new(), Vec::new());
        for (root, parameter) in (0..).zip(self.ir.parameters.as_slice()) {
            by_root.push(parameter.shared.then_some(links.len() as u32));
            if parameter.shared {
                let place = self.tree.root(root).place;
                let entry = pool.entry(parameter, || self.new_entry(parameter, place));
                require!(
                    entry.device.as_ref().is_none_or(|device| *device == self.device),
                    "`{}` holds textures or shaders, and is shared with an effect of another device",
                    parameter.name
                );
                links.push(Link { entry, place, seen: 0 });
            }
        }
        self.values.sharing = Some(Box::new(Sharing { pool: pool.clone(), seen: 0, links, by_root }));
        self.pull();
        Ok(())
    }

    fn new_entry(&self, parameter: &ir::Parameter, place: Place) -> Entry<D> {
        let objects = place.object..place.object + self.tree.node(place).objects;
        let objects: Box<[_]> = objects.map(|index| self.export(self.values.object(index).clone())).collect();
        let needs_device = objects.iter().any(|it| matches!(it, Object::Texture(_) | Object::Shader(_)));
        Entry {
            ty: parameter.ty.clone(),
            semantic: parameter.semantic.clone(),
            device: needs_device.then(|| self.device.clone()),
            version: Cell::new(1),
            numbers: RefCell::new(parameter.value.numbers.as_slice().into()),
            objects: RefCell::new(objects),
        }
    }

    /// Brings what passes read up to date with the pool.
    #[inline]
    pub(super) fn sync(&mut self) {
        if self.values.sharing.as_ref().is_some_and(|sharing| sharing.seen != sharing.pool.0.version.get()) {
            self.pull();
        }
    }

    #[inline(never)]
    fn pull(&mut self) {
        let Some(mut sharing) = self.values.sharing.take() else { return };
        sharing.seen = sharing.pool.0.version.get();
        for Link { entry, place, seen } in &mut sharing.links {
            if std::mem::replace(seen, entry.version.get()) == *seen {
                continue;
            }
            let numbers = entry.numbers.borrow();
            self.values.write_local_numbers(*place, numbers.len() as u32).copy_from_slice(&numbers);
            for (offset, object) in (0..).zip(&*entry.objects.borrow()) {
                let object = match object {
                    Object::Texture(_) => Object::PooledTexture(entry.clone(), offset as usize),
                    Object::Shader(_) => self.import(object.clone()),
                    _ => continue,
                };
                self.write_local_object(place.offset(0, offset), object);
            }
        }
        self.values.sharing = Some(sharing);
    }

    /// An object in the form that means the same to every effect.
    pub(super) fn export(&self, object: Object<D>) -> Object<D> {
        let Object::Shader(ShaderValue::Own(index)) = object else { return object };
        let (shader, code) =
            (self.cache.shaders[index].shader.clone(), self.plan.shaders[index].code.clone());
        Object::Shader(ShaderValue::Pooled(Rc::new(PooledShader { shader, code })))
    }

    /// Undoes [`export`](Self::export). Another effect's shader becomes one of this effect's own, unless
    /// it reads a parameter that this one lacks.
    pub(super) fn import(&mut self, object: Object<D>) -> Object<D> {
        let Object::Shader(ShaderValue::Pooled(pooled)) = &object else { return object };
        let known = self.cache.shaders.iter().zip(&self.plan.shaders).position(|(cache, plan)| {
            cache.shader == pooled.shader && std::sync::Arc::ptr_eq(&plan.code.shader, &pooled.code.shader)
        });
        let index = known.or_else(|| {
            let plan = self.plan.adopt(&pooled.code, &self.ir, &self.tree, &self.values)?;
            self.cache.shaders.push(ShaderCache::new(plan, pooled.shader.clone()));
            Some(self.cache.shaders.len() - 1)
        });
        index.map_or(object, |index| Object::Shader(ShaderValue::Own(index)))
    }
}
