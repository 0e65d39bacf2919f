use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::bytecode::{
    Comparison, Control, Declaration, Destination, Mask, Register, RegisterKind, Relative, Source,
    SourceModifier, Swizzle, Version,
};
use crate::ir::{Majority, Numeric, RegisterSet, Registers, SamplerDimension, Space, Type, Usage};
use RegisterKind::*;

fn shader(profile: Profile, instructions: Vec<Instruction>) -> Bytecode {
    let (major, minor) = profile.version();
    Bytecode { version: Version::new(profile.stage(), major, minor).unwrap(), instructions }
}

/// The destination, if there is one, comes first among the registers.
fn plain(opcode: Opcode, registers: &[(RegisterKind, u16)]) -> Operation {
    let mut registers = registers.iter().map(|&(kind, index)| Register::new(kind, index));
    let destination = opcode.has_destination().then(|| registers.next().unwrap().into());
    let sources = registers.map(Source::from).collect();
    Operation { opcode, control: Control::None, co_issue: false, predicate: None, destination, sources }
}

fn refusal(operations: impl IntoIterator<Item = Operation>) -> String {
    let error = lift(&shader(Profile::Vs3_0, operations.into_iter().map(Instruction::Operation).collect()))
        .unwrap_err();
    format!("{}: {error}", error.instruction())
}

#[test]
fn malformed_flow_is_refused() {
    let (branch, bare) = (|| plain(Opcode::If, &[(ConstBool, 0)]), |opcode| plain(opcode, &[]));
    let [call, label] =
        [Opcode::Call, Opcode::Label].map(|opcode| move |number| plain(opcode, &[(Label, number)]));
    assert_eq!(refusal([branch()]), "0: 'if' is never ended");
    assert_eq!(refusal([branch(), bare(Opcode::EndRep)]), "1: 'endrep' has no 'rep' before it");
    assert_eq!(
        refusal([branch(), bare(Opcode::Else), bare(Opcode::Else)]),
        "2: 'else' has no 'if' before it"
    );
    assert_eq!(refusal([branch(), bare(Opcode::Break)]), "1: 'break' has no 'loop' before it");
    assert_eq!(refusal(vec![branch(); 10_000]), "52: blocks nest more than 52 deep");
    assert_eq!(
        refusal([call(1), label(1), call(1)]),
        "2: label l1 must come after the routine that calls it"
    );
    assert_eq!(refusal([label(1), label(1)]), "1: label l1 comes twice");
    let chain = (0..5).flat_map(|number| [call(number), label(number)]);
    assert_eq!(refusal(chain), "0: calls nest more than 4 deep");
}

#[test]
fn wrong_registers_are_refused() {
    let refused = |to, from| refusal([plain(Opcode::Mov, &[to, from])]);
    assert_eq!(refused((Temp, 32), (Const, 0)), "0: r32 is out of range");
    assert_eq!(refused((Temp, 0), (Const, 256)), "0: c256 is out of range");
    assert_eq!(refused((Temp, 0), (Input, 3)), "0: v3 is not declared");
    assert_eq!(refused((Const, 0), (Temp, 0)), "0: c0 cannot be written here");
    assert_eq!(refusal([plain(Opcode::TexKill, &[(Temp, 0)])]), "0: vs_3_0 has no 'texkill'");
}

#[test]
fn a_constant_table_bounds_indexed_reads() {
    let mut read = plain(Opcode::Mov, &[(RastOut, 0), (Const, 4)]);
    read.sources[0].relative = Some(Relative::A0_X);
    let bytecode = shader(Profile::Vs1_1, vec![Instruction::Operation(read)]);
    let registers_read = |program: Program| {
        program.module.variables.as_slice().iter().find_map(|variable| match variable.space {
            Space::Uniform { registers, .. } => Some(registers.count),
            _ => None,
        })
    };
    let bones = ConstantEntry {
        name: "bones".into(),
        ty: Type::array(Numeric::FLOAT4, 8),
        majority: Majority::Column,
        registers: Registers { set: RegisterSet::Float, start: 4, count: 8 },
        explicit: false,
    };
    assert_eq!(registers_read(lift(&bytecode).unwrap()), Some(256));
    assert_eq!(registers_read(lift_with_constants(&bytecode, vec![bones]).unwrap()), Some(12));
}

fn register() -> impl Strategy<Value = Register> {
    let all = &[
        Input, Const, Address, Texture, RastOut, AttrOut, Output, ConstInt, ColorOut, DepthOut, Sampler,
        ConstBool, Loop, Misc, Label, Predicate,
    ][..];
    let index = prop_oneof![6 => Just(0), 6 => 0..4u16, 1 => any::<u16>()];
    (prop_oneof![select(&[Temp, Texture, Const][..]), select(all)], index)
        .prop_map(|(kind, index)| Register::new(kind, index))
}

fn relative() -> impl Strategy<Value = Option<Relative>> {
    let relative = (select(&[Address, Loop][..]), 0..4u8);
    prop::option::weighted(
        0.1,
        relative.prop_map(|(kind, component)| Relative::new(Register::new(kind, 0), component)),
    )
}

fn source() -> impl Strategy<Value = Source> {
    let modifier = prop_oneof![Just(SourceModifier::None), select(&SourceModifier::ALL[..])];
    (register(), relative(), prop::array::uniform4(0..4u8), modifier).prop_map(
        |(register, relative, swizzle, modifier)| Source {
            register,
            relative,
            swizzle: Swizzle(swizzle),
            modifier,
        },
    )
}

fn destination() -> impl Strategy<Value = Destination> {
    (register(), relative(), 0..16u8, -1..2i8, any::<bool>()).prop_map(
        |(register, relative, mask, shift, saturate)| Destination {
            relative,
            mask: Mask(mask),
            shift,
            saturate,
            ..register.into()
        },
    )
}

fn instruction(profile: Profile) -> impl Strategy<Value = Instruction> {
    let opcodes: Vec<_> = Opcode::ALL.iter().copied().filter(|opcode| opcode.is_in(profile)).collect();
    let control = select(&[Control::Project, Control::Bias, Control::Compare(Comparison::Less)][..]);
    let predicate = prop::option::weighted(
        0.2,
        source().prop_map(|it| Source { register: Register::new(Predicate, 0), ..it }),
    );
    let operation =
        (select(opcodes), control, any::<bool>(), predicate, destination(), prop::array::uniform4(source()))
            .prop_map(move |(opcode, control, co_issue, predicate, destination, sources)| {
                let destination = opcode.has_destination().then_some(destination);
                let sources = sources[..opcode.source_count(profile)].to_vec();
                Instruction::Operation(Operation {
                    opcode,
                    control,
                    co_issue,
                    predicate,
                    destination,
                    sources,
                })
            });
    let declaration = prop_oneof![
        Just(Declaration::Sampler(SamplerDimension::Cube)),
        (0..3u8).prop_map(|index| Declaration::Semantic(Usage::TexCoord, index)),
    ];
    prop_oneof![
        8 => operation,
        2 => (declaration, destination()).prop_map(|(declaration, destination)| Instruction::Declare(declaration, destination)),
        1 => (0..4u16).prop_map(|index| Instruction::DefineFloat(index, [-2.0, 0.0, 0.5, 3.0])),
    ]
}

fn any_shader() -> impl Strategy<Value = Bytecode> {
    use Profile::*;
    select(&[Vs1_1, Vs2X, Vs3_0, Ps1_3, Ps1_4, Ps2X, Ps3_0][..]).prop_flat_map(|profile| {
        prop::collection::vec(instruction(profile), 0..60)
            .prop_map(move |instructions| shader(profile, instructions))
    })
}

proptest! {
    /// Takes out each instruction that is refused, so that odd but acceptable ones are left.
    #[test]
    fn whatever_is_lifted_is_valid(mut bytecode in any_shader()) {
        let program = loop {
            match lift(&bytecode) {
                Ok(program) => break program,
                Err(error) => drop(bytecode.instructions.remove(error.instruction())),
            }
        };
        prop_assert_eq!(program.validate(), Ok(()));
    }
}
