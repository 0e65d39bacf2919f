//! The `CTAB` comment, which says what a shader or preshader wants in its registers.

use super::bytes::{Bytes, MAX_COMMENT_BYTES, number_of, terminated};
use super::parameter::{elements, type_and_class};
use super::{Result, WriteError, pairs};
use crate::binary::format::{CONSTANT_TABLE, REGISTER_SETS, SAMPLER_SET};
use crate::ir::{ConstantEntry, Majority, Name, Object, Parameter, RegisterSet, SamplerEntry, Type};

const CREATOR: &str = concat!("fxnine ", env!("CARGO_PKG_VERSION"));
const HEADER_BYTES: u32 = 28;
const ENTRY_BYTES: u32 = 20;

/// Which constants are given the values that their parameters start with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Defaults<'a> {
    All,
    /// Outside an effect, `SetDefaults` leaves alone what has no initialiser. These have one, though it may be zero.
    Initialized(&'a [Name]),
    None,
}

pub(crate) struct Table<'a> {
    /// The first word of the code.
    pub version: u32,
    /// The name of the profile.
    pub target: &'a str,
    pub constants: &'a [ConstantEntry],
    pub samplers: &'a [SamplerEntry],
    pub parameters: &'a [Parameter],
}

struct Entry {
    name: String,
    set: u32,
    start: u32,
    count: u32,
    explicit: bool,
    ty: Type,
    majority: Majority,
    default: Option<Vec<u32>>,
}

impl Table<'_> {
    /// Adds the comment to some code.
    pub fn write(&self, defaults: Defaults<'_>, code: &mut Bytes) -> Result<()> {
        let mut body = self.body(defaults)?;
        // An effect does not need them: its parameters have their own.
        if body.0.len() > MAX_COMMENT_BYTES && defaults == Defaults::All {
            body = self.body(Defaults::None)?;
        }
        code.comment(CONSTANT_TABLE, &body)
    }

    fn body(&self, defaults: Defaults<'_>) -> Result<Bytes> {
        let constants = self.constants.iter().map(|constant| self.constant(constant, defaults));
        let mut entries: Vec<_> = constants.chain(self.sampler_entries()).collect();
        // D3DX finds a name by bisection.
        entries.sort_by(|a, b| (&a.name, a.set).cmp(&(&b.name, b.set)));

        let len = entries.len() as u32;
        let (mut records, mut body) =
            (Bytes::default(), Bytes(vec![0; (HEADER_BYTES + ENTRY_BYTES * len) as usize]));
        for Entry { name, set, start, count, explicit, ty, majority, default } in entries {
            let binding = if explicit { (start << 2 | 2) & 0xFFFF } else { 0 };
            records.words([body.text(&name), halves(set, start)?, halves(count, binding)?]);
            records
                .words([write_type(&ty, majority, &mut body)?, default.map_or(0, |words| body.words(words))]);
        }
        let [target, creator] = [self.target, CREATOR].map(|text| body.text(text));
        let mut head = Bytes::default();
        head.words([HEADER_BYTES, creator, self.version, len, HEADER_BYTES, 0, target]);
        head.append(&records);
        body.0[..head.0.len()].copy_from_slice(&head.0);
        Ok(body)
    }

    fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| *parameter.name == *name)
    }

    fn constant(&self, constant: &ConstantEntry, defaults: Defaults<'_>) -> Entry {
        let ConstantEntry { name, ty, majority, registers, explicit } = constant;
        let numbers = self.parameter(name).map(|parameter| &parameter.value.numbers);
        let numbers = numbers.filter(|numbers| match defaults {
            Defaults::All => true,
            Defaults::Initialized(names) => names.contains(name) || numbers.iter().any(|&bits| bits != 0),
            Defaults::None => false,
        });
        Entry {
            name: name.to_string(),
            set: number_of(&REGISTER_SETS, registers.set),
            start: registers.start,
            count: registers.count,
            explicit: *explicit,
            ty: ty.clone(),
            majority: *majority,
            default: numbers.map(|numbers| in_registers(constant, numbers)),
        }
    }

    /// The elements of an array share an entry, which runs from its first to the last that is read.
    fn sampler_entries(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::new();
        for sampler in self.samplers {
            let (one, slot) = (Type::from(Object::Sampler(sampler.dimension)), u32::from(sampler.slot));
            let (name, start, ty) = match pairs::name(sampler) {
                Some(name) => (name, slot, Object::Texture(sampler.dimension).into()),
                None => {
                    let len = self.parameter(&sampler.name).and_then(|parameter| elements(&parameter.ty));
                    let ty = len.map_or(one.clone(), |len| Type::array(one, len));
                    (sampler.name.to_string(), slot.saturating_sub(sampler.element), ty)
                }
            };
            let (set, count, majority) = (SAMPLER_SET.into(), slot - start + 1, Majority::default());
            match entries.iter_mut().find(|entry| entry.name == name && entry.start == start) {
                Some(entry) => entry.count = entry.count.max(count),
                None => entries.push(Entry {
                    name,
                    set,
                    start,
                    count,
                    explicit: sampler.explicit,
                    ty,
                    majority,
                    default: None,
                }),
            }
        }
        entries
    }
}

fn in_registers(constant: &ConstantEntry, numbers: &[u32]) -> Vec<u32> {
    let (ty, set) = (&constant.ty, constant.registers.set);
    // An int register counts a loop, whose start and step are 0 and 1 unless given.
    let blank: &[u32] = if set == RegisterSet::Int { &[0, 0, 1, 0] } else { &[0; 4][..set.width()] };
    let mut words =
        blank.repeat(ty.register_count(constant.majority, set).max(constant.registers.count) as usize);
    for (lane, &bits) in ty.lanes(constant.majority, set).iter().zip(numbers) {
        words[lane.register as usize * set.width() + usize::from(lane.component)] =
            set.kind().to_bits(lane.kind.from_bits(bits));
    }
    words
}

/// Returns its offset.
fn write_type(ty: &Type, majority: Majority, body: &mut Bytes) -> Result<u32> {
    let (inner, mut members) = (ty.innermost(), Vec::new());
    for member in inner.members() {
        members
            .extend([body.padded(&terminated(&member.name)), write_type(&member.ty, member.majority, body)?]);
    }
    let first_member = if members.is_empty() { 0 } else { body.words(members) };
    let rows = inner.numeric().map_or(1, |numeric| numeric.shape.rows().into());
    // The texture of a pair counts as the `float4` that it gives.
    let is_texture = matches!(inner, Type::Object(Object::Texture(_)));
    let columns = if is_texture { 4 } else { (inner.components() as u32 / rows).max(1) };
    let ([base, class], counts) =
        (type_and_class(ty, majority), halves(elements(ty).unwrap_or(1), inner.members().len() as u32)?);
    Ok(body.words([halves(class, base)?, halves(rows, columns)?, counts, first_member]))
}

fn halves(low: u32, high: u32) -> Result<u32> {
    match low.max(high) {
        ..=0xFFFF => Ok(high << 16 | low),
        size => Err(WriteError::new(format!("a constant table cannot hold a size of {size}"))),
    }
}
