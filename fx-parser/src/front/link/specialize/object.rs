//! Samplers and textures as values that are known while linking.

use std::convert::Infallible;
use std::rc::Rc;

use super::call::CALL_DEPTH;
use super::{Result, Specializer};
use crate::front::link::{Binding, LinkErrorCause};
use crate::ir::{
    BinaryOp, Block, Expr, ExpressionKind, Handle, Level, Object, Sample, SamplerDimension, ScalarKind,
    Shape, Space, Statement, Type, Variable,
};

/// The objects of a value. `S` stands for a number that is known only at run time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Resource<S = Expr> {
    Unset,
    /// As many of a parameter's objects as the value's type holds.
    Parameter {
        parameter: Handle<Variable>,
        first: u32,
    },
    /// One for each element or field. A field of numbers is `Unset`.
    List(Rc<[Resource<S>]>),
    /// The option at the position that a bool or int scalar gives.
    Choice {
        selector: S,
        options: Rc<[Resource<S>]>,
    },
}

/// A resource with no run-time choice in it.
pub(super) type Fixed = Resource<Infallible>;

impl<S> Resource<S> {
    /// The same resource with other selectors, visited in a fixed order, unless `map` refuses one.
    pub fn try_map<T, E>(
        &self,
        map: &mut impl FnMut(&S) -> std::result::Result<T, E>,
    ) -> std::result::Result<Resource<T>, E> {
        Ok(match self {
            Self::Unset => Resource::Unset,
            &Self::Parameter { parameter, first } => Resource::Parameter { parameter, first },
            Self::List(items) => Resource::List(Self::try_map_all(items, map)?),
            Self::Choice { selector, options } => {
                Resource::Choice { selector: map(selector)?, options: Self::try_map_all(options, map)? }
            }
        })
    }

    fn try_map_all<T, E>(
        items: &[Self],
        map: &mut impl FnMut(&S) -> std::result::Result<T, E>,
    ) -> std::result::Result<Rc<[Resource<T>]>, E> {
        items.iter().map(|item| item.try_map(map)).collect()
    }

    pub fn map<T>(&self, mut map: impl FnMut(&S) -> T) -> Resource<T> {
        let Ok(mapped) = self.try_map(&mut |selector| Ok::<_, Infallible>(map(selector)));
        mapped
    }

    pub fn fixed(&self) -> Option<Fixed> {
        self.try_map(&mut |_| Err(())).ok()
    }

    fn size(&self) -> usize {
        match self {
            Self::List(items) | Self::Choice { options: items, .. } => {
                1 + items.iter().map(Self::size).sum::<usize>()
            }
            _ => 1,
        }
    }
}

impl Fixed {
    pub fn loosen(&self) -> Resource {
        self.map(|never| match *never {})
    }
}

impl Resource {
    /// A field of a struct, or an element of an array whose elements hold `stride` objects each.
    pub fn element(&self, position: u32, stride: u32) -> Self {
        match self {
            Self::Unset => Self::Unset,
            &Self::Parameter { parameter, first } => {
                Self::Parameter { parameter, first: first + position * stride }
            }
            Self::List(items) => items[position as usize].clone(),
            Self::Choice { selector, options } => Self::Choice {
                selector: *selector,
                options: options.iter().map(|option| option.element(position, stride)).collect(),
            },
        }
    }
}

/// Bounds a resource, and with that the recursion over it.
const MAX_RESOURCE_SIZE: usize = 512;

impl Specializer<'_> {
    pub(super) fn checked(&mut self, resource: Resource, at: Expr) -> Result<Resource> {
        let size = resource.size();
        self.spend(size, Some(at))?;
        if size > MAX_RESOURCE_SIZE { Err(LinkErrorCause::TooLarge.at(at)) } else { Ok(resource) }
    }

    /// What an object variable of the unit now holds.
    pub(super) fn load_object(&mut self, variable: Handle<Variable>) -> Result<Resource> {
        Ok(match self.unit.module.variables[variable].space {
            Space::Parameter | Space::Private if self.stored_statics.contains_key(&variable) => {
                self.stored_statics[&variable].loosen()
            }
            Space::Parameter => Resource::Parameter { parameter: variable, first: 0 },
            Space::Private => self.initial_static(variable)?.loosen(),
            _ => self.frame.objects.get(&variable).map_or(Resource::Unset, |(held, _)| held.clone()),
        })
    }

    fn initial_static(&mut self, variable: Handle<Variable>) -> Result<Fixed> {
        if let Some(value) = self.initial_statics.get(&variable) {
            return Ok(value.clone());
        }
        // This is what its own initialiser reads.
        self.initial_statics.insert(variable, Resource::Unset);
        let Some(position) = self.initializer_position(variable) else { return Ok(Resource::Unset) };
        self.descend(CALL_DEPTH, None)?;
        let value = self.initializer(position)?.remove(&variable).unwrap_or(Resource::Unset);
        self.depth -= CALL_DEPTH;
        self.initial_statics.insert(variable, value.clone());
        Ok(value)
    }

    /// The elements or fields of `array`, which is the value of the unit's expression `base`.
    fn elements(&mut self, array: &Resource, base: Expr) -> Result<Vec<Resource>> {
        let (len, stride) = self.array_shape(base);
        self.spend(len as usize * array.size(), Some(base))?;
        Ok((0..len).map(|position| array.element(position, stride)).collect())
    }

    fn array_shape(&self, base: Expr) -> (u32, u32) {
        let ty = self.unit.module.ty(base);
        ty.indexed().map_or((ty.members().len() as u32, 0), |(element, len)| (len, element.objects() as u32))
    }

    /// The position that an index of the copy gives in the unit's array `base`, if it is constant.
    fn position(&self, base: Expr, index: Expr) -> Option<u32> {
        Some((self.fold(index)?.get(0) as u32).min(self.array_shape(base).0 - 1))
    }

    pub(super) fn index_object(&mut self, array: &Resource, base: Expr, index: Expr) -> Result<Resource> {
        Ok(match self.position(base, index) {
            Some(position) => array.element(position, self.array_shape(base).1),
            None => Resource::Choice { selector: index, options: self.elements(array, base)?.into() },
        })
    }

    /// Saves the selectors in locals, since what they read may change before the object is used.
    pub(super) fn capture(&mut self, value: &Resource, block: &mut Block) -> Resource {
        value.map(|&selector| {
            let variable = self.out.add_variable("choice", self.out.ty(selector).clone(), Space::Local);
            block.push(Statement::Declare { variable, value: Some(selector) });
            self.out.load(variable)
        })
    }

    /// Stores to a place of the unit.
    pub(super) fn store_object(&mut self, mut place: Expr, mut value: Resource) -> Result<()> {
        let module = &self.unit.module;
        let Some(variable) = module.root_variable(place) else { return Ok(()) };
        let unresolved = LinkErrorCause::UnresolvedObject(module.variables[variable].name.clone()).at(place);
        loop {
            let (base, position) = match *module.kind(place) {
                ExpressionKind::Member { base, index } => (base, index),
                ExpressionKind::Index { base, index } => {
                    let index = self.number(index)?;
                    (base, self.position(base, index).ok_or_else(|| unresolved.clone())?)
                }
                _ => break,
            };
            let array = self.object(base)?;
            let mut elements = self.elements(&array, base)?;
            elements[position as usize] = value;
            value = self.checked(Resource::List(elements.into()), base)?;
            place = base;
        }
        let branches = self.frame.branches;
        match self.frame.objects.get_mut(&variable) {
            Some((held, declared)) if *declared == branches || *held == value => *held = value,
            None if branches == 0 => {
                self.stored_statics.insert(variable, value.fixed().ok_or(unresolved)?);
            }
            _ => return Err(unresolved),
        }
        self.forget_values();
        Ok(())
    }

    /// Reads through a sampler and a texture. The other operands of `sample` are already the copy's.
    pub(super) fn sample(
        &mut self,
        sample: Sample,
        sampler: &Resource,
        texture: Option<&Resource>,
        at: Expr,
    ) -> Result<Expr> {
        self.spend(1, Some(at))?;
        let (parameter, element, texture) = match (sampler, texture) {
            (Resource::Choice { selector, options }, _) => {
                let reads = options.iter().map(|option| self.sample(sample, option, texture, at));
                let reads = reads.collect::<Result<_>>()?;
                return Ok(self.choose(*selector, reads));
            }
            (_, Some(Resource::Choice { selector, options })) => {
                let reads = options.iter().map(|option| self.sample(sample, sampler, Some(option), at));
                let reads = reads.collect::<Result<_>>()?;
                return Ok(self.choose(*selector, reads));
            }
            (&Resource::Parameter { parameter, first }, None) => (parameter, first, None),
            (
                &Resource::Parameter { parameter, first },
                Some(&Resource::Parameter { parameter: texture, .. }),
            ) => {
                let declared = &self.unit.module.variables[texture];
                if let Type::Array(_) = declared.ty {
                    return Err(LinkErrorCause::TextureArray(declared.name.clone()).at(at));
                }
                (parameter, first, Some(texture))
            }
            _ => return Err(LinkErrorCause::UnsetObject.at(at)),
        };
        let variable = self.sampler_variable(Binding { parameter, element, texture });
        let sampler = self.out.load(variable);
        Ok(self.out.sample(Sample { sampler, texture: None, ..sample }))
    }

    /// Direct3D 9 has no 1D textures: it reads a 2D one, with x for both coordinates.
    pub(super) fn widen_1d(&mut self, sample: &mut Sample) {
        if sample.dimension != Some(SamplerDimension::D1) {
            return;
        }
        let mut widen = |operand: &mut Expr| {
            if self.out.ty(*operand).components() == 1 {
                let scalar = self.out.swizzle(*operand, [0]);
                *operand = self.out.splat(scalar, Shape::Vector(2));
            }
        };
        widen(&mut sample.coordinates);
        if let Level::Gradient { x, y } = &mut sample.level {
            [x, y].into_iter().for_each(widen);
        }
    }

    fn choose(&mut self, selector: Expr, options: Vec<Expr>) -> Expr {
        let ty = self.out.numeric(selector);
        if ty.kind() == ScalarKind::Bool {
            return self.out.select(selector, options[1], options[0]);
        }
        let last = options.len() - 1;
        (0..last).rev().fold(options[last], |rest, position| {
            let number = self.out.filled(position as f64, ty);
            let is_chosen = self.out.binary(BinaryOp::Equal, selector, number);
            self.out.select(is_chosen, options[position], rest)
        })
    }

    /// Its slot and dimension are settled once it is known which reads are kept.
    fn sampler_variable(&mut self, binding: Binding) -> Handle<Variable> {
        *self.samplers.entry(binding).or_insert_with(|| {
            let variables = &self.unit.module.variables;
            let parameter = &variables[binding.parameter];
            let mut name = parameter.name.to_string();
            if let Type::Array(_) = parameter.ty {
                name = format!("{name}_{}", binding.element);
            }
            if let Some(texture) = binding.texture {
                name = format!("{}_{name}", variables[texture].name);
            }
            let variable = self.out.add_variable(name, Object::Sampler(None), Space::Sampler { slot: 0 });
            self.bindings.push((variable, binding));
            variable
        })
    }
}
