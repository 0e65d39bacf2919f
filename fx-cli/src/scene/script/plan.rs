//! How each technique is drawn, worked out once from its scripts and its passes.

use std::collections::BTreeSet;

use fx_parser::ir;

use super::MAX_STEPS;
use super::parse::{Command, Owner, Parameter, Plane, Subject, contains, parse, walk};
use super::passes::{self, Input};
use crate::annotation::{self, has_semantic};
use crate::scene::targets::Role;

/// Words by which the textures of an unscripted post-process ask for the scene.
const SOURCE_WORDS: [&str; 7] = ["scene", "src", "source", "screen", "input", "base", "frame"];
/// Words which say that a texture is something laid over the scene, whatever else its name says.
const OVERLAY_WORDS: [&str; 5] = ["noise", "mask", "fade", "border", "velocity"];

/// What `Draw=Geometry` draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cast {
    Mesh,
    /// For an effect that renders the mesh to a texture first, as for a shadow.
    MeshOnFloor,
    Scene,
}

pub(super) struct Plan {
    pub(super) commands: Vec<Command>,
    pub(super) passes: Vec<PassPlan>,
    pub(super) cast: Cast,
    /// Whether the screen shows the mesh and nothing else.
    pub(super) shows_mesh_alone: bool,
    /// Textures that are read and that no command draws to. They are given the scene.
    pub(super) sources: Vec<Parameter>,
    /// Whether it paints over what the last frame left on the screen.
    pub(super) keeps_screen: bool,
    /// Whether it reads what the last frame left in a target.
    pub(super) feeds_back: bool,
    /// Whether a flat card shows it better than a round shape.
    pub(super) is_for_card: bool,
}

pub(super) struct PassPlan {
    pub(super) commands: Vec<Command>,
    /// The samplers that are given the scene through the device.
    pub(super) source_slots: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Before,
    Standard,
    After,
}

/// What the STANDARDSGLOBAL parameter says.
pub(super) struct Header {
    pub(super) commands: Vec<Command>,
    is_scene: bool,
    order: Order,
}

impl Header {
    pub(super) fn new(effect: &ir::Effect, warnings: &mut Vec<String>) -> Self {
        let global = effect.parameters.as_slice().iter().find(|it| has_semantic(it, "STANDARDSGLOBAL"));
        let annotations = global.map_or(&[][..], |global| &global.annotations);
        let mut choice = |name, known: &[&'static str]| {
            let text = annotation::text(annotations, name).unwrap_or(known[0]);
            known.iter().copied().find(|word| word.eq_ignore_ascii_case(text.trim())).unwrap_or_else(|| {
                warnings.push(format!("{name} is `{text}`, which is none of {}", known.join(", ")));
                known[0]
            })
        };
        let order = match choice("ScriptOrder", &["standard", "preprocess", "postprocess"]) {
            "preprocess" => Order::Before,
            "postprocess" => Order::After,
            _ => Order::Standard,
        };
        let is_scene = choice("ScriptClass", &["object", "scene", "sceneorobject"]) == "scene";
        choice("ScriptOutput", &["color"]);
        let warn = |reason| warnings.push(format!("the script of STANDARDSGLOBAL: {reason}"));
        let mut commands = parse(effect, Owner::Effect, annotations, warn);
        if !contains(&commands, |it| matches!(it, Command::Technique(_))) {
            commands.push(Command::Technique(None));
        }
        Self { commands, is_scene, order }
    }

    pub(super) fn first_choice(&self) -> Option<usize> {
        let mut first = None;
        walk(&self.commands, &mut |command| {
            if let Command::Technique(choice) = command {
                first = first.or(*choice);
            }
        });
        first
    }
}

impl Plan {
    pub(super) fn new(
        effect: &ir::Effect,
        header: &Header,
        index: usize,
        warnings: &mut Vec<String>,
    ) -> Self {
        let technique = &effect.techniques[index];
        let title = technique.name.as_deref().map_or_else(|| index.to_string(), str::to_owned);
        let warn = |reason| warnings.push(format!("the script of technique {title}: {reason}"));
        let mut commands = parse(effect, Owner::Technique(technique), &technique.annotations, warn);
        if commands.is_empty() {
            commands.extend((0..technique.passes.len()).map(Command::Pass));
        }

        // A pass inherits the vertex shader of the one before, so one that places a mesh decides for all.
        let all_flat = technique.passes.iter().all(|pass| passes::is_flat(effect, pass));
        let inputs: Vec<_> = technique.passes.iter().map(|pass| passes::inputs(effect, pass)).collect();
        let mut passes = Vec::new();
        for (index, pass) in technique.passes.iter().enumerate() {
            let name = pass.name.as_deref().map_or_else(|| index.to_string(), str::to_owned);
            let warn = |reason| warnings.push(format!("the script of pass {name} of {title}: {reason}"));
            let mut commands = parse(effect, Owner::Pass, &pass.annotations, warn);
            if !contains(&commands, |it| matches!(it, Command::Draw(_))) {
                commands.push(Command::Draw(if all_flat { Subject::Buffer } else { Subject::Geometry }));
            }
            passes.push(PassPlan { commands, source_slots: Vec::new() });
        }

        let mut flow = Flow::default();
        for commands in [&header.commands, &commands] {
            flow.follow(commands, &passes, &inputs, None);
        }
        let is_target = |it: &Parameter| Role::of(&effect.parameters[*it]).is_some();
        let (fed_back, mut sources): (Vec<_>, Vec<_>) =
            flow.read_first.iter().copied().filter(is_target).partition(|it| flow.written.contains(it));

        let is_canvas = header.is_scene && header.order == Order::Standard;
        if all_flat && !flow.has_external && !is_canvas && header.order != Order::Before {
            let has_target = !sources.is_empty() || !fed_back.is_empty();
            for (pass, inputs) in passes.iter_mut().zip(&inputs) {
                let bare = inputs.iter().filter(|it| it.texture.is_none()).enumerate();
                pass.source_slots =
                    bare.filter(|(nth, it)| *nth == 0 || it.is_copy).map(|(_, it)| it.slot).collect();
                let has_source = has_target || !pass.source_slots.is_empty();
                sources.extend(source_textures(effect, inputs, has_source));
            }
        }
        sources.sort_by_key(|it| it.index());
        sources.dedup();

        match header.order {
            _ if flow.has_external => {}
            Order::Before => commands.push(Command::External),
            Order::After if sources.is_empty() => commands.insert(0, Command::External),
            _ => {}
        }
        let cast = match (header.is_scene, flow.geometry_off_screen && flow.geometry_on_screen) {
            (true, _) => Cast::Scene,
            (false, true) => Cast::MeshOnFloor,
            (false, false) => Cast::Mesh,
        };
        let redraws = flow.clears_screen || flow.has_external || flow.geometry_on_screen;
        let keeps_screen = is_canvas && !redraws;
        let is_for_card = technique.passes.iter().all(|pass| passes::is_for_card(effect, pass));
        let has_scene = flow.has_external || header.order != Order::Standard;
        let shows_mesh_alone = cast == Cast::Mesh && flow.geometry_on_screen && !has_scene;
        Self {
            commands,
            passes,
            cast,
            shows_mesh_alone,
            sources,
            keeps_screen,
            feeds_back: !fed_back.is_empty(),
            is_for_card,
        }
    }
}

/// The textures that ask for the scene by name; failing those and any other source, the first one.
fn source_textures(effect: &ir::Effect, inputs: &[Input], has_source: bool) -> Vec<Parameter> {
    let is_free = |it: &Parameter| {
        let parameter = &effect.parameters[*it];
        let names_content = |name| annotation::text(&parameter.annotations, name).is_some();
        matches!(parameter.ty, ir::Type::Object(_))
            && Role::of(parameter).is_none()
            && !["ResourceName", "SasResourceAddress", "name", "function"].into_iter().any(names_content)
    };
    let free = inputs.iter().filter_map(|input| input.texture).filter(is_free);
    let asks = |it: &Parameter| {
        let name = effect.parameters[*it].name.to_ascii_lowercase();
        let mentions = |words: &[&str]| words.iter().any(|word| name.contains(word));
        mentions(&SOURCE_WORDS) && !mentions(&OVERLAY_WORDS)
    };
    let named: Vec<_> = free.clone().filter(asks).collect();
    if named.is_empty() && !has_source { free.take(1).collect() } else { named }
}

/// What a frame reads and writes, with each loop taken once. It stops where a frame would.
#[derive(Default)]
struct Flow {
    target: Option<Parameter>,
    written: BTreeSet<Parameter>,
    /// Read before the frame has written them.
    read_first: BTreeSet<Parameter>,
    steps: usize,
    loop_depth: usize,
    has_external: bool,
    clears_screen: bool,
    geometry_on_screen: bool,
    geometry_off_screen: bool,
}

impl Flow {
    fn follow(
        &mut self,
        commands: &[Command],
        passes: &[PassPlan],
        inputs: &[Vec<Input>],
        pass: Option<usize>,
    ) {
        for command in commands {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return;
            }
            match *command {
                Command::ColorTarget { index, texture } => {
                    self.target = if index == 0 { texture } else { self.target };
                    self.written.extend(texture);
                }
                Command::DepthTarget(texture) => self.written.extend(texture),
                // A clear in a loop is one that a switch asks for, such as the reset pulse.
                Command::Clear(Plane::Color) => {
                    self.clears_screen |= self.target.is_none() && self.loop_depth == 0;
                }
                Command::External => self.has_external = true,
                Command::Loop { ref body, .. } => {
                    self.loop_depth += 1;
                    self.follow(body, passes, inputs, pass);
                    self.loop_depth -= 1;
                }
                Command::Pass(index) => self.follow(&passes[index].commands, passes, inputs, Some(index)),
                Command::Draw(subject) => {
                    let read = pass.iter().flat_map(|&pass| &inputs[pass]).filter_map(|it| it.texture);
                    self.read_first.extend(read.filter(|it| !self.written.contains(it)));
                    self.geometry_on_screen |= subject != Subject::Buffer && self.target.is_none();
                    self.geometry_off_screen |= subject != Subject::Buffer && self.target.is_some();
                }
                _ => {}
            }
        }
    }
}
