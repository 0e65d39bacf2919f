//! The names, types and storage offsets of an effect's parameters and annotations.
//!
//! The elements of an array share one node, and the values of a struct type share its fields, so the
//! tree is as large as the declarations and not as the data. A [`Place`] adds the offsets.

use std::ops::Range;
use std::sync::Arc;

use fx_parser::ir::{self, Majority, Name, Numeric, Object, ScalarKind, StructType, Type};
use rustc_hash::FxHashMap;

use super::malformed;
use crate::Result;

/// Where a parameter, or a part of one, lies in the tree and in the effect's storage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// The top-level parameter or annotation that holds it.
    pub root: u32,
    node: u32,
    /// The index of its first number.
    pub number: u32,
    /// The index of its first object.
    pub object: u32,
}

impl Place {
    /// So many numbers and objects further on. Only its storage means anything, and not its node.
    pub fn offset(self, numbers: u32, objects: u32) -> Self {
        Self { number: self.number + numbers, object: self.object + objects, ..self }
    }
}

/// What a node is, or is an array of.
#[derive(Clone)]
pub(super) enum Content {
    Numeric(Numeric),
    Object(Object),
    Struct(Range<usize>),
}

/// A declaration, or the element type of one.
#[derive(Clone)]
pub(super) struct Node {
    pub name: Name,
    pub semantic: Option<Name>,
    pub content: Content,
    pub majority: Majority,
    /// 0 unless it is an array, in which case the node before it is that of its elements.
    pub elements: u32,
    pub numbers: u32,
    pub objects: u32,
}

impl Node {
    #[inline]
    pub fn is_float4x4(&self) -> bool {
        (self.elements, self.numbers) == (0, 16)
            && matches!(self.content, Content::Numeric(ty) if ty.kind() == ScalarKind::Float)
    }
}

/// A member of a struct, with its offsets from the start of the struct.
#[derive(Clone, Copy)]
struct Field {
    node: u32,
    number: u32,
    object: u32,
}

/// A top-level parameter or an annotation.
pub(super) struct Root {
    pub place: Place,
    pub annotations: Range<u32>,
    pub shared: bool,
}

/// The annotations of a technique and of each of its passes, as ranges of roots.
pub(super) struct TechniqueAnnotations {
    pub own: Range<u32>,
    pub passes: Vec<Range<u32>>,
}

#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    fields: Vec<Field>,
    /// The top-level parameters in order, then all annotations.
    roots: Vec<Root>,
    by_name: FxHashMap<Name, u32>,
    pub parameters: Range<u32>,
    pub techniques: Vec<TechniqueAnnotations>,
}

impl Tree {
    /// The tree of an effect, and the declaration of each of its roots.
    pub fn new(effect: &ir::Effect) -> Result<(Self, Vec<&ir::Parameter>)> {
        let mut builder = Builder::default();
        let parameters = effect.parameters.as_slice();
        builder.tree.parameters = builder.add_roots(parameters)?;
        for (root, parameter) in (0..).zip(parameters) {
            builder.tree.by_name.entry(parameter.name.clone()).or_insert(root);
            builder.tree.roots[root as usize].annotations = builder.add_roots(&parameter.annotations)?;
        }
        for technique in &effect.techniques {
            let own = builder.add_roots(&technique.annotations)?;
            let passes = technique.passes.iter().map(|pass| builder.add_roots(&pass.annotations));
            let passes = passes.collect::<Result<_>>()?;
            builder.tree.techniques.push(TechniqueAnnotations { own, passes });
        }
        Ok((builder.tree, builder.declarations))
    }

    #[inline]
    pub fn node(&self, place: Place) -> &Node {
        &self.nodes[place.node as usize]
    }

    pub fn root(&self, root: u32) -> &Root {
        &self.roots[root as usize]
    }

    pub fn roots(&self, range: Range<u32>) -> impl ExactSizeIterator<Item = Place> + Clone {
        range.map(|root| self.root(root).place)
    }

    /// The top-level parameters and all annotations.
    pub fn all_roots(&self) -> impl Iterator<Item = Place> {
        self.roots.iter().map(|root| root.place)
    }

    /// None unless `place` is a whole top-level parameter.
    pub fn annotations(&self, place: Place) -> Range<u32> {
        let root = self.root(place.root);
        if root.place == place { root.annotations.clone() } else { 0..0 }
    }

    pub fn element(&self, array: Place, index: u32) -> Option<Place> {
        (index < self.node(array).elements).then(|| {
            let node = array.node - 1;
            let Node { numbers, objects, .. } = self.nodes[node as usize];
            Place {
                node,
                number: array.number + index * numbers,
                object: array.object + index * objects,
                ..array
            }
        })
    }

    /// None unless `place` is one struct.
    pub fn members(&self, place: Place) -> impl Iterator<Item = Place> {
        let fields = match self.node(place) {
            Node { content: Content::Struct(fields), elements: 0, .. } => &self.fields[fields.clone()],
            _ => &[],
        };
        fields.iter().map(move |field| Place {
            root: place.root,
            node: field.node,
            number: place.number + field.number,
            object: place.object + field.object,
        })
    }

    /// Follows a path that starts at a top-level parameter.
    pub fn find(&self, path: &str) -> Option<Place> {
        if let Some(&root) = self.by_name.get(path) {
            return Some(self.root(root).place);
        }
        let (name, rest) = split_name(path);
        self.follow(self.root(*self.by_name.get(name)?).place, rest)
    }

    /// Follows a path that starts at one of `candidates`.
    pub fn find_among(&self, candidates: impl Iterator<Item = Place>, path: &str) -> Option<Place> {
        let (place, rest) = self.step(candidates, path)?;
        self.follow(place, rest)
    }

    fn step<'a>(
        &self,
        mut candidates: impl Iterator<Item = Place>,
        path: &'a str,
    ) -> Option<(Place, &'a str)> {
        let (name, rest) = split_name(path);
        Some((candidates.find(|&place| &*self.node(place).name == name)?, rest))
    }

    fn follow(&self, mut place: Place, mut path: &str) -> Option<Place> {
        while !path.is_empty() {
            (place, path) = match path.split_at_checked(1)? {
                (".", rest) => self.step(self.members(place), rest)?,
                ("@", rest) => self.step(self.roots(self.annotations(place)), rest)?,
                ("[", rest) => {
                    let (index, rest) = rest.split_once(']')?;
                    (self.element(place, index.trim().parse().ok()?)?, rest)
                }
                _ => return None,
            };
        }
        Some(place)
    }
}

fn split_name(path: &str) -> (&str, &str) {
    path.split_at(path.find(['.', '[', '@']).unwrap_or(path.len()))
}

/// The most numbers, or objects, that an effect can hold: their size in bytes fits 32 bits.
const MAX_VALUES: u32 = 1 << 28;

/// The fields of a struct type, and how many numbers and objects they hold.
type StructLayout = (Range<usize>, u32, u32);

#[derive(Default)]
struct Builder<'a> {
    tree: Tree,
    declarations: Vec<&'a ir::Parameter>,
    structs: FxHashMap<*const StructType, StructLayout>,
    numbers: u32,
    objects: u32,
}

impl<'a> Builder<'a> {
    fn add_roots(&mut self, parameters: &'a [ir::Parameter]) -> Result<Range<u32>> {
        let first = self.tree.roots.len() as u32;
        for (root, parameter) in (first..).zip(parameters) {
            let ir::Parameter { name, semantic, ty, majority, value, .. } = parameter;
            let node = self.add_node(name, semantic, ty, *majority);
            let place = Place { root, node, number: self.numbers, object: self.objects };
            let &Node { numbers, objects, .. } = self.tree.node(place);
            self.numbers = self.numbers.saturating_add(numbers);
            self.objects = self.objects.saturating_add(objects);
            if self.numbers.max(self.objects) > MAX_VALUES {
                return Err(malformed(format!("`{name}` is too large")));
            }
            if (value.numbers.len(), value.objects.len()) != (numbers as usize, objects as usize) {
                return Err(malformed(format!("the value of `{name}` does not fit its type, `{ty}`")));
            }
            self.tree.roots.push(Root { place, annotations: 0..0, shared: parameter.shared });
            self.declarations.push(parameter);
        }
        Ok(first..self.tree.roots.len() as u32)
    }

    fn add_node(&mut self, name: &Name, semantic: &Option<Name>, mut ty: &Type, majority: Majority) -> u32 {
        let mut elements = 0_u32;
        let (content, numbers, objects) = loop {
            match ty {
                Type::Array(array) => {
                    (elements, ty) = (elements.max(1).saturating_mul(array.len), &array.element)
                }
                &Type::Numeric(numeric) => {
                    break (Content::Numeric(numeric), numeric.shape.components().into(), 0);
                }
                &Type::Object(object) => break (Content::Object(object), 0, 1),
                Type::Struct(fields) => {
                    let (fields, numbers, objects) = self.add_struct(fields);
                    break (Content::Struct(fields), numbers, objects);
                }
            }
        };
        let (name, semantic) = (name.clone(), semantic.clone());
        let mut node = Node { name, semantic, content, majority, elements: 0, numbers, objects };
        if elements > 0 {
            self.tree.nodes.push(node.clone());
            let [numbers, objects] = [numbers, objects].map(|count| count.saturating_mul(elements));
            node = Node { elements, numbers, objects, ..node };
        }
        self.tree.nodes.push(node);
        self.tree.nodes.len() as u32 - 1
    }

    fn add_struct(&mut self, ty: &Arc<StructType>) -> StructLayout {
        if let Some(layout) = self.structs.get(&Arc::as_ptr(ty)) {
            return layout.clone();
        }
        let (mut number, mut object) = (0_u32, 0_u32);
        let mut fields = Vec::with_capacity(ty.members.len());
        for member in &ty.members {
            let node = self.add_node(&member.name, &member.semantic, &member.ty, member.majority);
            fields.push(Field { node, number, object });
            let node = &self.tree.nodes[node as usize];
            (number, object) = (number.saturating_add(node.numbers), object.saturating_add(node.objects));
        }
        let first = self.tree.fields.len();
        self.tree.fields.append(&mut fields);
        let layout = (first..self.tree.fields.len(), number, object);
        self.structs.insert(Arc::as_ptr(ty), layout.clone());
        layout
    }
}
