//! The `CTAB` comment, which says what a shader or preshader wants in its registers.

use std::ops::Range;
use std::sync::Arc;

use nom::Parser;

use super::format::{BaseType, CONSTANT_TABLE, Class, PAIR_SEPARATOR, REGISTER_SETS, SAMPLER_SET};
use super::read::{
    Budget, Fault, Parsed, ReadError, Result, check_depth, comment, halves, next, numbered, read_words, seek,
    word, words,
};
use crate::ir::{
    ConstantEntry, Majority, Member, Name, Numeric, Object, Registers, SamplerEntry, Stage, StructType, Type,
};

/// What a type and the record that names it take in the file, at least.
const ENTRY_BYTES: usize = 24;
/// How many numbers one constant's type may hold, used or not.
const MAX_COMPONENTS: usize = 1 << 20;

/// The names, types and registers of a shader's constants and samplers.
///
/// ```
/// use fx_parser::binary::{ConstantTable, WriteOptions, write_shader};
/// use fx_parser::ir::Profile;
/// use fx_parser::{CompileOptions, FunctionCompiler};
///
/// let source = b"float4 Tint : register(c3); float4 main() : COLOR { return Tint; }";
/// let compiler = FunctionCompiler::new(source, "flat.hlsl", &CompileOptions::new())?;
/// let shader = compiler.compile_shader("main", Profile::Ps2_0)?.into_function();
/// let words = write_shader(&shader, &WriteOptions::new())?.to_words();
///
/// let table = ConstantTable::from_bytecode(&words)?;
/// let tint = &table.constants()[0];
/// assert_eq!((&*tint.name, tint.registers.start), ("Tint", 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(alias = "ID3DXConstantTable")]
pub struct ConstantTable {
    pub(crate) constants: Vec<ConstantEntry>,
    pub(crate) samplers: Vec<SamplerEntry>,
    defaults: Vec<(Registers, Vec<u32>)>,
}

impl ConstantTable {
    /// The table of a compiled shader. It is empty if the shader has none.
    ///
    /// # Errors
    ///
    /// If the table is damaged. The instructions are not read.
    #[doc(alias = "D3DXGetShaderConstantTable")]
    pub fn from_bytecode(words: &[u32]) -> std::result::Result<Self, ReadError> {
        read_words(words, |code, budget| Self::read(code, budget, Defaults::Read))
    }

    /// The numeric constants. One that lies in two register sets has two entries.
    pub fn constants(&self) -> &[ConstantEntry] {
        &self.constants
    }

    /// The samplers, an entry for each register.
    pub fn samplers(&self) -> &[SamplerEntry] {
        &self.samplers
    }

    /// The registers of the constants that have initialisers, with the bits to put in them.
    pub fn defaults(&self) -> impl Iterator<Item = (Registers, &[u32])> {
        self.defaults.iter().map(|(registers, words)| (*registers, &words[..]))
    }

    pub(crate) fn read(code: &[u8], budget: &Budget, defaults: Defaults) -> Result<Self> {
        let mut table = Self::default();
        let Some(data) = comment(code, CONSTANT_TABLE)? else { return Ok(table) };
        let Header { len, offset, .. } = next(&mut { data }, Header::parse)?;
        let (reader, mut input) = (TableReader { data, budget }, seek(data, offset, data)?);
        table.constants.reserve((len as usize).min(input.len() / ENTRY_BYTES));
        for _ in 0..len {
            let at = input;
            let ConstantRecord { name, set, start, count, binding, ty, default } =
                next(&mut input, ConstantRecord::parse)?;
            let Member { name, ty, majority, .. } = reader.member(name, ty, at, 0)?;
            if set == SAMPLER_SET {
                table.add_samplers(
                    name,
                    &ty,
                    start.into()..u32::from(start) + u32::from(count),
                    binding != 0,
                    at,
                )?;
                continue;
            }
            if ty.objects() > 0 || ty.components() > MAX_COMPONENTS {
                return Err(Fault::new(at, format!("registers cannot hold a `{ty}`")));
            }
            let set = numbered(&REGISTER_SETS, set.into(), at, "register set")?;
            let registers = Registers { set, start: start.into(), count: count.into() };
            if defaults == Defaults::Read && default != 0 {
                let (mut input, len) = (seek(data, default, at)?, usize::from(count) * set.width());
                budget.spend(4 * len, at)?;
                let words = (0..len).map(|_| next(&mut input, word)).collect::<Result<_>>()?;
                table.defaults.push((registers, words));
            }
            table.constants.push(ConstantEntry { name, ty, majority, registers, explicit: binding != 0 });
        }
        Ok(table)
    }

    fn add_samplers(
        &mut self,
        name: Name,
        ty: &Type,
        slots: Range<u32>,
        explicit: bool,
        at: &[u8],
    ) -> Result<()> {
        if slots.end > Stage::Pixel.sampler_limit().into() {
            return Err(Fault::new(at, format!("there is no sampler register s{}", slots.end - 1)));
        }
        let dimension = match *ty.innermost() {
            Type::Object(Object::Sampler(dimension) | Object::Texture(dimension)) => dimension,
            _ => None,
        };
        let (name, texture) = match name.split_once(PAIR_SEPARATOR) {
            Some((sampler, texture)) => (sampler, Some(Name::from(texture))),
            None => (&*name, None),
        };
        let indexed = name.strip_suffix(']').and_then(|name| name.split_once('['));
        let indexed = indexed.and_then(|(array, index)| Some((array, index.parse::<u16>().ok()?)));
        let (name, first) = indexed.unwrap_or((name, 0));
        self.samplers.extend((0..).zip(slots).map(|(element, slot)| SamplerEntry {
            name: name.into(),
            element: u32::from(first) + element,
            texture: texture.clone(),
            slot: slot as u8,
            dimension,
            explicit,
        }));
        Ok(())
    }
}

/// An effect has no use for a table's defaults: its parameters have their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Defaults {
    Read,
    Skip,
}

/// `D3DXSHADER_CONSTANTTABLE`, as far as every compiler writes it.
pub(super) struct Header {
    pub creator: u32,
    pub version: u32,
    pub len: u32,
    pub offset: u32,
}

impl Header {
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        words
            .map(|[_size, creator, version, len, offset]| Self { creator, version, len, offset })
            .parse(input)
    }
}

/// `D3DXSHADER_CONSTANTINFO`
pub(super) struct ConstantRecord {
    pub name: u32,
    pub set: u16,
    pub start: u16,
    pub count: u16,
    pub binding: u16,
    pub ty: u32,
    pub default: u32,
}

impl ConstantRecord {
    #[inline]
    pub fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (rest, (name, [set, start, count, binding], [ty, default])) =
            (word, halves, words).parse(input)?;
        Ok((rest, Self { name, set, start, count, binding, ty, default }))
    }
}

/// `D3DXSHADER_TYPEINFO`
#[derive(Clone, Copy, Debug)]
pub struct TypeRecord {
    pub class: u16,
    pub base: u16,
    pub rows: u16,
    pub columns: u16,
    pub elements: u16,
    pub members: u16,
    pub(super) first_member: u32,
}

impl TypeRecord {
    #[inline]
    pub(super) fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (rest, ([class, base, rows, columns, elements, members], first_member)) =
            (halves, word).parse(input)?;
        Ok((rest, Self { class, base, rows, columns, elements, members, first_member }))
    }
}

struct TableReader<'a> {
    /// What offsets count from.
    data: &'a [u8],
    budget: &'a Budget,
}

impl TableReader<'_> {
    fn member(&self, name: u32, ty: u32, origin: &[u8], depth: usize) -> Result<Member> {
        let name = self.budget.name(seek(self.data, name, origin)?)?;
        let at = seek(self.data, ty, origin)?;
        check_depth(depth, at)?;
        self.budget.spend(ENTRY_BYTES, at)?;
        let TypeRecord { class, base, rows, columns, elements, members, first_member } =
            next(&mut { at }, TypeRecord::parse)?;
        let class = numbered(&Class::ALL, class.into(), at, "parameter class")?;
        let base = numbered(&BaseType::ALL, base.into(), at, "parameter type")?;
        let ty = match (class, base, class.shape(rows.into(), columns.into())) {
            (Class::Struct, ..) => {
                let mut input = seek(self.data, first_member, at)?;
                let members = (0..members).map(|_| {
                    let [name, ty] = next(&mut input, words)?;
                    self.member(name, ty, at, depth + 1)
                });
                Type::Struct(Arc::new(StructType { name: None, members: members.collect::<Result<_>>()? }))
            }
            (Class::Object, BaseType::Object(object), _) => object.into(),
            (_, BaseType::Number(scalar), Some(shape)) => Numeric { scalar, shape }.into(),
            _ => return Err(Fault::new(at, "a constant's type does not suit its class")),
        };
        Ok(Member {
            name,
            // The table does not tell an array of one from its element.
            ty: if elements > 1 { Type::array(ty, elements.into()) } else { ty },
            semantic: None,
            majority: if class == Class::MatrixRows { Majority::Row } else { Majority::Column },
        })
    }
}
