//! The calls that a random sequence is made of.

use fx_runtime::{Pool, StateBlockType};
use proptest::prelude::*;
use proptest::sample::select;

/// How many objects of each kind a sequence holds. The last belongs to another device.
pub const SLOTS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Flat,
    Cube,
    Target,
    Multisampled,
    Depth,
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Texture,
    Buffer,
    Block,
    Chain,
    Effect,
}

/// A number is a slot, unless it is named.
#[derive(Debug, Clone)]
pub enum Step {
    Lose,
    AllowReset,
    LoseContext,
    Test,
    Present,
    Reset {
        side: u32,
    },
    /// All that a careful program does after a loss.
    Recover,
    Evict,
    BeginScene,
    EndScene,
    Clear,
    ReadBack,
    CreateTexture(usize, Shape, Pool),
    CreateBuffer(usize, Pool),
    CreateEffect(usize),
    CreateBlock(usize, StateBlockType),
    CreateChain(usize),
    PresentChain(usize),
    /// Keeps the back buffer of a swap chain as a texture.
    TakeBackBuffer(usize),
    Drop(Kind, usize),
    DropDevice,
    /// Takes a step while a texture is locked.
    LockTexture(usize, Box<Step>),
    LockBuffer(usize, Box<Step>),
    SetTexture(usize),
    SetStream(usize),
    SetTarget(usize),
    SetDepth(usize),
    Stretch(usize, usize),
    Record,
    EndRecording(usize),
    Capture(usize),
    Apply(usize),
    /// Keeps handles of an effect, which the next three steps use on any effect.
    TakeHandles(usize),
    SetTint(usize),
    SetTechnique(usize),
    SetImage(usize, usize),
    Begin(usize, bool),
    BeginPass(usize, u32),
    Commit(usize),
    EndPass(usize),
    End(usize),
    OnLost(usize),
    OnReset(usize),
    Draw {
        primitives: u32,
    },
    DrawFromMemory,
    /// Takes a step inside a pass, and then draws.
    InPass(usize, Box<Step>),
}

fn slot() -> impl Strategy<Value = usize> {
    prop_oneof![4 => Just(0), 3 => 0..SLOTS]
}

fn simple() -> impl Strategy<Value = Step> {
    use Step::*;
    let pool = || {
        select(
            &[Pool::Default, Pool::Default, Pool::Managed, Pool::Managed, Pool::SystemMemory, Pool::Scratch]
                [..],
        )
    };
    let shape = select(&[Shape::Flat, Shape::Cube, Shape::Target, Shape::Multisampled, Shape::Depth][..]);
    let kind = select(&[Kind::Texture, Kind::Buffer, Kind::Block, Kind::Chain, Kind::Effect][..]);
    let block = select(&[StateBlockType::All, StateBlockType::Pixel, StateBlockType::Vertex][..]);
    let unary: Vec<fn(usize) -> Step> = vec![
        CreateEffect,
        CreateChain,
        PresentChain,
        TakeBackBuffer,
        SetTexture,
        SetStream,
        SetTarget,
        SetDepth,
        EndRecording,
        Capture,
        Apply,
        TakeHandles,
        SetTint,
        SetTechnique,
        Commit,
        EndPass,
        End,
        OnLost,
        OnReset,
    ];
    prop_oneof![
        40 => select(vec![Test, Present, Evict, BeginScene, EndScene, Clear, ReadBack, DrawFromMemory, AllowReset]),
        10 => select(vec![Lose, Lose, LoseContext, Record]),
        6 => select(&[0, 4, 8, 8][..]).prop_map(|side| Reset { side }),
        14 => Just(Recover),
        1 => Just(DropDevice),
        25 => (slot(), shape, pool()).prop_map(|(slot, shape, pool)| CreateTexture(slot, shape, pool)),
        10 => (slot(), pool()).prop_map(|(slot, pool)| CreateBuffer(slot, pool)),
        6 => (slot(), block).prop_map(|(slot, kind)| CreateBlock(slot, kind)),
        12 => (kind, slot()).prop_map(|(kind, slot)| Drop(kind, slot)),
        105 => (select(unary), slot()).prop_map(|(step, slot)| step(slot)),
        8 => (slot(), slot()).prop_map(|(from, to)| Stretch(from, to)),
        12 => (slot(), slot()).prop_map(|(effect, texture)| SetImage(effect, texture)),
        6 => (slot(), any::<bool>()).prop_map(|(slot, save)| Begin(slot, save)),
        8 => (slot(), 0..3_u32).prop_map(|(slot, pass)| BeginPass(slot, pass)),
        12 => (0..4_u32).prop_map(|primitives| Draw { primitives }),
    ]
}

pub fn step() -> impl Strategy<Value = Step> {
    type Around = fn(usize, Box<Step>) -> Step;
    let around: Vec<Around> =
        vec![Step::InPass, Step::InPass, Step::InPass, Step::LockTexture, Step::LockBuffer];
    prop_oneof![
        4 => simple(),
        1 => (select(around), slot(), simple()).prop_map(|(around, slot, inner)| around(slot, Box::new(inner))),
    ]
}
