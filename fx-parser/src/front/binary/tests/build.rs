//! Small binaries, written with plain numbers so that they do not lean on the reader's constants.

pub const NONE: u32 = u32::MAX;

pub fn bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// With its NUL, and padded.
pub fn text(text: &str) -> Vec<u32> {
    let padded = [text.as_bytes(), &[0; 4]].concat();
    padded.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect()
}

pub fn blob(words: &[u32]) -> Vec<u32> {
    [&[4 * words.len() as u32], words].concat()
}

pub fn comment(name: &[u8; 4], body: &[u32]) -> Vec<u32> {
    [&[(body.len() as u32 + 1) << 16 | 0xFFFE, u32::from_le_bytes(*name)], body].concat()
}

/// Words that offsets point into.
#[derive(Default)]
pub struct Pool(pub Vec<u32>);

impl Pool {
    pub fn add(&mut self, words: &[u32]) -> u32 {
        self.0.extend(words);
        4 * (self.0.len() - words.len()) as u32
    }

    pub fn name(&mut self, name: &str) -> u32 {
        self.add(&blob(&text(name)))
    }

    /// The start of a type.
    pub fn head(&mut self, base: u32, class: u32, name: &str, elements: u32) -> Vec<u32> {
        vec![base, class, self.name(name), 0, elements]
    }

    /// Gives the offsets of a type and a value. `rest` are the type's sizes or members.
    pub fn declare(&mut self, kind: [u32; 2], name: &str, len: u32, rest: &[u32], value: &[u32]) -> Vec<u32> {
        let head = self.head(kind[0], kind[1], name, len);
        vec![self.add(&[&head, rest].concat()), self.add(value)]
    }

    pub fn effect(mut self, directory: &[&[u32]]) -> Vec<u8> {
        let offset = self.add(&directory.concat());
        bytes(&[&[0xFEFF_0901, offset], &self.0[..]].concat())
    }
}

/// A name; a set, first register and count; and a class, type, rows, columns and elements.
pub type Entry<'a> = (&'a str, [u32; 3], [u32; 5]);

/// Every entry's default is 1, 2, 3 and so on.
pub fn table(entries: &[Entry<'_>]) -> Vec<u32> {
    let mut pool = Pool(vec![28, 0, 0, entries.len() as u32, 0, 0, 0]);
    let default = pool.add(&Vec::from_iter(1..=16));
    let mut records = Vec::new();
    for &(name, [set, start, count], [class, base, rows, columns, len]) in entries {
        let ty = pool.add(&[base << 16 | class, columns << 16 | rows, len, 0]);
        records.extend([pool.add(&text(name)), start << 16 | set, count, ty, default]);
    }
    pool.0[4] = pool.add(&records);
    comment(b"CTAB", &pool.0)
}

/// An opcode with its flag, a width and operands, of which the last is the destination.
pub fn instruction(opcode: u32, width: u32, operands: &[&[u32]]) -> Vec<u32> {
    [&[opcode << 20 | width, operands.len() as u32 - 1], &operands.concat()[..]].concat()
}

pub fn preshader(inputs: &[Entry<'_>], literals: &[f64], code: &[Vec<u32>]) -> Vec<u32> {
    let halves = literals.iter().flat_map(|value| [value.to_bits() as u32, (value.to_bits() >> 32) as u32]);
    let literals = comment(b"CLIT", &Vec::from_iter([literals.len() as u32].into_iter().chain(halves)));
    let code = comment(b"FXLC", &[vec![code.len() as u32], code.concat()].concat());
    [vec![0x4658_0200], table(inputs), literals, code, vec![0xFFFF]].concat()
}

/// `ps_2_0  mov oC0, c0`.
pub fn pixel_shader(comments: &[u32]) -> Vec<u32> {
    [&[0xFFFF_0200], comments, &[0x0200_0001, 0x800F_0800, 0xA0E4_0000, 0xFFFF]].concat()
}

/// An effect with something of everything.
pub fn sample_effect() -> Vec<u8> {
    let mut pool = Pool(vec![0]);
    let floats = |values: &[f32]| Vec::from_iter(values.iter().map(|value| value.to_bits()));
    let (color, on) = (pool.head(3, 1, "color", 0), pool.head(1, 0, "on", 0));
    let members = [&[2], &color[..], &[2, 1], &on, &[1, 1]].concat();
    let value = [floats(&[1.0, 2.0]), vec![0], floats(&[3.0, 4.0]), vec![NONE]].concat();
    let lights = pool.declare([0, 5], "lights", 2, &members, &value);
    let label = pool.declare([4, 4], "label", 0, &[], &[1]);
    let address = pool.declare([2, 2], "", 0, &[1, 1], &[3]);
    let binding = pool.declare([5, 4], "", 0, &[], &[0]);
    let states = [&[1, 165, 256], &address[..], &[1, 164, 256], &binding].concat();
    let samplers = pool.declare([12, 4], "samplers", 2, &[], &states);
    let picture = pool.declare([7, 4], "picture", 0, &[], &[2]);
    let shaders = pool.declare([15, 4], "shaders", 2, &[], &[3, 4]);
    let pick = pool.declare([2, 0], "pick", 0, &[1, 1], &[1]);
    let number = pool.declare([3, 2], "", 0, &[1, 1], &[0]);
    let position = pool.declare([3, 2], "", 0, &[3, 1], &floats(&[4.0, 5.0, 6.0]));
    let shader = pool.declare([15, 4], "", 0, &[], &[5]);
    let technique = pool.name("Main");
    let copy = instruction(0x100, 1, &[&[0, 2, 0], &[0, 4, 0]]);
    let copy = preshader(&[("pick", [2, 0, 1], [0, 2, 1, 1, 1])], &[], &[copy]);
    let code = [table(&[("samplers", [3, 1, 2], [4, 12, 1, 1, 2])]), comment(b"PRES", &copy)].concat();
    pool.effect(&[
        &[5, 1, 0, 6],
        &[&lights[..], &[1, 1], &label].concat(),
        &[&samplers[..], &[0, 0], &picture, &[0, 0], &shaders, &[0, 0], &pick, &[0, 0]].concat(),
        &[technique, 0, 1, 0, 0, 5],
        &[&[136, 2], &position[..], &[18, 0], &number, &[19, 0], &number].concat(),
        &[&[147, 0], &shader[..], &[146, 0], &address].concat(),
        &[3, 4],
        &[&[1], &blob(&text("Lamps"))[..], &[3], &blob(&pixel_shader(&code)), &[4, 0]].concat(),
        &[&[NONE, 1, 1, 0, 1], &blob(&text("picture"))[..]].concat(),
        &[&[0, 0, NONE, 1, 1], &blob(&text("lights[1].on"))[..]].concat(),
        &[&[0, 0, NONE, 2, 0], &blob(&copy)[..]].concat(),
        &[&[0, 0, NONE, 3, 2], &blob(&[blob(&text("shaders")), copy.clone()].concat())[..]].concat(),
    ])
}
