//! The records at the end of an effect, which list its contents. Each keeps its place, for errors.

use nom::Parser;
use rustc_hash::FxHashMap;

use super::format::NO_INDEX;
use super::read::{Parsed, blob, list, word, words};

pub(crate) struct Directory<'a> {
    pub parameters: Vec<ParameterRecord<'a>>,
    pub techniques: Vec<Group<'a, Group<'a, StateRecord<'a>>>>,
    /// The strings and shaders that parameters hold, by their numbers.
    pub objects: FxHashMap<u32, &'a [u8]>,
    /// The values of states that are not constants.
    pub resources: FxHashMap<StateAddress, Resource<'a>>,
}

/// The offsets of a type, with its name, and of a value.
#[derive(Clone, Copy)]
pub(crate) struct Declaration<'a> {
    pub at: &'a [u8],
    pub ty: u32,
    pub value: u32,
}

pub(crate) struct ParameterRecord<'a> {
    pub declaration: Declaration<'a>,
    pub flags: u32,
    pub annotations: Vec<Declaration<'a>>,
}

/// A technique or a pass.
pub(crate) struct Group<'a, T> {
    pub at: &'a [u8],
    pub name: u32,
    pub annotations: Vec<Declaration<'a>>,
    pub items: Vec<T>,
}

pub(crate) struct StateRecord<'a> {
    pub at: &'a [u8],
    /// Its place in [`State::all`](crate::states::State::all).
    pub number: u32,
    pub index: u32,
    pub declaration: Declaration<'a>,
}

/// What holds a list of states.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Pass { technique: u32, pass: u32 },
    Sampler { parameter: u32, element: u32 },
}

/// An owner, and a position among its states.
pub(crate) type StateAddress = (Owner, u32);

#[derive(Clone, Copy)]
pub(crate) struct Resource<'a> {
    pub at: &'a [u8],
    pub kind: u32,
    pub data: &'a [u8],
}

pub(crate) fn directory(input: &[u8]) -> Parsed<'_, Directory<'_>> {
    // The last two are counts that let a loader allocate ahead.
    let (input, [parameters, techniques, _, _]) = words(input)?;
    let (input, parameters) = list(input, parameters, parameter)?;
    let (input, techniques) = list(input, techniques, |input| group(input, |input| group(input, state)))?;
    let (input, [objects, resources]) = words(input)?;
    let (input, objects) = list(input, objects, |input| (word, blob).parse(input))?;
    let (input, resources) = list(input, resources, resource)?;
    let (objects, resources) = (objects.into_iter().collect(), resources.into_iter().collect());
    Ok((input, Directory { parameters, techniques, objects, resources }))
}

fn declaration(at: &[u8]) -> Parsed<'_, Declaration<'_>> {
    words.map(|[ty, value]| Declaration { at, ty, value }).parse(at)
}

fn parameter(input: &[u8]) -> Parsed<'_, ParameterRecord<'_>> {
    let (input, (own, [flags, annotations])) = (declaration, words).parse(input)?;
    let (input, annotations) = list(input, annotations, declaration)?;
    Ok((input, ParameterRecord { declaration: own, flags, annotations }))
}

fn group<'a, T>(at: &'a [u8], item: impl FnMut(&'a [u8]) -> Parsed<'a, T>) -> Parsed<'a, Group<'a, T>> {
    let (input, [name, annotations, items]) = words(at)?;
    let (input, annotations) = list(input, annotations, declaration)?;
    let (input, items) = list(input, items, item)?;
    Ok((input, Group { at, name, annotations, items }))
}

pub(crate) fn state(at: &[u8]) -> Parsed<'_, StateRecord<'_>> {
    let (input, ([number, index], declaration)) = (words, declaration).parse(at)?;
    Ok((input, StateRecord { at, number, index, declaration }))
}

fn resource(at: &[u8]) -> Parsed<'_, (StateAddress, Resource<'_>)> {
    let (input, ([technique, index, element, position, kind], data)) = (words, blob).parse(at)?;
    let owner = match (technique, element) {
        (NO_INDEX, NO_INDEX) => Owner::Sampler { parameter: index, element: 0 },
        (NO_INDEX, _) => Owner::Sampler { parameter: index, element },
        _ => Owner::Pass { technique, pass: index },
    };
    Ok((input, ((owner, position), Resource { at, kind, data })))
}
