//! An effect's listing: the shaders that its parameters hold, and then those of each pass.

use super::{Options, shader};
use crate::back::eval::{Constants, Evaluator};
use crate::ir::{
    Effect, EffectShader, Handle, Object, ObjectValue, Parameter, Pass, Program, RegisterSet, StateValue,
    Type,
};
use crate::states::State;

/// Many passes may set one long shader.
const MAX_BYTES: usize = 1 << 27;
/// More than a selector's parameters can lie in.
const MAX_REGISTERS: u32 = 1 << 17;
const PASS_INDENT: &str = "            ";

/// Lists an effect whose shaders have bytecode. Where a pass chooses its shader, the parameters' first values do.
pub fn effect(effect: &Effect, shows_defaults: bool) -> String {
    let listings = vec![None; effect.shaders.len()];
    let mut writer = Writer { effect, shows_defaults, listings, text: String::new() };
    effect.parameters.as_slice().iter().for_each(|parameter| writer.parameter(parameter));
    writer.text += "\n//listing of all techniques and passes with embedded asm listings \n\n";
    for technique in &effect.techniques {
        writer.text += &format!("technique {}\n{{\n", technique.name.as_deref().unwrap_or_default());
        technique.passes.iter().for_each(|pass| writer.pass(pass));
        writer.text += "}\n\n";
    }
    writer.text
}

struct Writer<'a> {
    effect: &'a Effect,
    shows_defaults: bool,
    /// Of the shaders, each made when it is first needed.
    listings: Vec<Option<String>>,
    text: String,
}

impl Writer<'_> {
    fn parameter(&mut self, parameter: &Parameter) {
        let (name, objects) = (&parameter.name, &parameter.value.objects);
        let keyword = match parameter.ty.innermost() {
            Type::Object(Object::VertexShader) => "vertexshader",
            Type::Object(Object::PixelShader) => "pixelshader",
            _ => return,
        };
        if let Type::Object(_) = parameter.ty {
            self.text += &format!("{keyword} {name} = \n");
            self.block(objects.first().and_then(held), "");
            self.text += ";\n\n";
            return;
        }
        self.text += &format!("{keyword} {name}[{}] = \n{{\n", objects.len());
        for (index, object) in objects.iter().enumerate() {
            self.text += &format!("{}//listing for: {name}[{index}]\n", if index > 0 { ",\n\n" } else { "" });
            self.block(held(object), "");
        }
        self.text += "};\n";
    }

    fn pass(&mut self, pass: &Pass) {
        self.text += &format!("    pass {}\n    {{\n", pass.name.as_deref().unwrap_or_default());
        for (state, stage, gap) in [(State::VertexShader, "vertex", "\n"), (State::PixelShader, "pixel", "")]
        {
            let assignment = pass.states.iter().rfind(|assignment| assignment.state == state);
            match assignment.and_then(|assignment| self.chosen(&assignment.value)) {
                None => self.text += &format!("        //No embedded {stage} shader\n"),
                shader => {
                    self.text += &format!("        {stage}shader = \n");
                    self.block(shader, PASS_INDENT);
                    self.text += &format!(";\n{gap}");
                }
            }
        }
        self.text += "    }\n";
    }

    fn block(&mut self, handle: Option<Handle<EffectShader>>, indent: &str) {
        let Some(handle) = handle else { return self.text += "null" };
        let listing = self.listings[handle.index()].get_or_insert_with(|| {
            let words = self.effect.shaders[handle].shader.bytecode.as_deref().unwrap_or_default();
            let options = Options { defaults: self.shows_defaults, ..Options::default() };
            shader(words, options)
                .unwrap_or_else(|cause| format!("// this shader cannot be listed: {cause}\n"))
        });
        let listing = if self.text.len() < MAX_BYTES { listing } else { "// the listing is too long\n" };
        self.text.extend([indent, "asm {\n"]);
        self.text.extend(listing.split_inclusive('\n').flat_map(|line| [indent, line]));
        self.text.extend([indent, "}"]);
    }

    fn chosen(&self, value: &StateValue) -> Option<Handle<EffectShader>> {
        let (parameter, index) = match value {
            StateValue::Shader(shader) => return Some(*shader),
            StateValue::Parameter(part) => (part.parameter, part.first_object as usize),
            StateValue::Element { array, selector } => (*array, self.first_choice(selector)?),
            _ => return None,
        };
        self.effect.parameters[parameter].value.objects.get(index).and_then(held)
    }

    fn first_choice(&self, selector: &Program) -> Option<usize> {
        let mut floats = Vec::new();
        for entry in &selector.constants {
            let (start, end) =
                (entry.registers.start as usize, entry.registers.end().min(MAX_REGISTERS) as usize);
            floats.resize(floats.len().max(end), [0.0; 4]);
            let parameter = self.effect.parameters.as_slice().iter().find(|each| each.name == entry.name)?;
            let kinds = parameter.ty.component_kinds().into_iter();
            let numbers = kinds.zip(&parameter.value.numbers).map(|(kind, &bits)| kind.from_bits(bits));
            for (lane, number) in entry.ty.lanes(entry.majority, RegisterSet::Float).iter().zip(numbers) {
                if let Some(register) = floats[..end].get_mut(start + lane.register as usize) {
                    register[usize::from(lane.component)] = number as f32;
                }
            }
        }
        let constants = Constants { floats: &floats, ..Constants::default() };
        Some(*Evaluator::default().run(selector, &constants, &mut ()).ok()?.first()? as usize)
    }
}

fn held(object: &ObjectValue) -> Option<Handle<EffectShader>> {
    if let ObjectValue::Shader(shader) = object { *shader } else { None }
}
