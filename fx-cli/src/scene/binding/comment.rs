//! Values that an author left in comments, as in `float radius; // 0.5`, for a program to set.

use std::collections::HashMap;

use fx_runtime::Effect;
use glam::Vec4;

use super::source::Source;
use super::{Binding, Bindings, Reason};

/// A binding's place in the list, and another source for it.
pub(in crate::scene) struct Alternative(usize, Option<(Source, Reason)>);

impl Bindings {
    /// The commented values of the parameters that have no value, or only a guessed one.
    pub(in crate::scene) fn commented(&self, source: &str) -> Vec<Alternative> {
        // Backwards, so that the first line with a name is the one that is kept.
        let comments: HashMap<_, _> = source.lines().rev().filter_map(declaration).collect();
        let alternative = |(index, binding): (usize, &Binding)| {
            let numbers = comments.get(binding.name.as_str())?;
            let is_open = binding.found.is_none_or(|(_, reason)| reason == Reason::Name)
                && binding.choice.is_none()
                && binding.default.iter().all(|&number| number == 0.0);
            let value = Vec4::from_array(std::array::from_fn(|at| numbers.get(at).copied().unwrap_or(0.0)));
            let fits = numbers.len() == binding.default.len() && !binding.numeric.shape.is_matrix();
            (is_open && fits && numbers.len() <= 4 && value != Vec4::ZERO)
                .then_some(Alternative(index, Some((Source::Constant(value), Reason::Comment))))
        };
        self.list.iter().enumerate().filter_map(alternative).collect()
    }

    /// Takes the alternatives, and leaves in their place what undoes that.
    pub(in crate::scene) fn swap(
        &mut self,
        effect: &mut Effect,
        all: &mut [Alternative],
    ) -> fx_runtime::Result<()> {
        all.iter_mut().try_for_each(|Alternative(index, found)| {
            let binding = &mut self.list[*index];
            std::mem::swap(&mut binding.found, found);
            effect.set_float_array(binding.handle, &binding.default)
        })
    }
}

/// The name that a line declares, and the numbers that are all of its comment or that follow `default`.
fn declaration(line: &str) -> Option<(&str, Vec<f32>)> {
    let (code, comment) = line.split_once("//")?;
    let name = code.trim_end().strip_suffix(';')?.split_whitespace().next_back()?;
    let after_default = comment.to_ascii_lowercase().find("default").map(|at| &comment[at..]);
    let words =
        after_default.unwrap_or(comment).split([' ', '\t', ',', ';', ':']).filter(|it| !it.is_empty());
    let numbers =
        words.map(|word| word.trim_end_matches(['.', 'f']).parse().ok().filter(|it: &f32| it.is_finite()));
    let numbers = match after_default {
        Some(_) => numbers.skip_while(Option::is_none).map_while(|number| number).collect(),
        None => numbers.collect::<Option<_>>()?,
    };
    Some((name, numbers))
}

#[cfg(test)]
mod tests {
    use super::declaration;

    #[test]
    fn a_comment_gives_a_value_but_not_a_range_or_a_remark() {
        for (comment, numbers) in [
            ("0.5, 2", Some(vec![0.5, 2.0])),
            ("in 2 rows. Defaults to 5.0f. Keep under 9", Some(vec![5.0])),
            ("0 - 1", None),
            ("2 for each light", None),
        ] {
            assert_eq!(declaration(&format!("float x; // {comment}")), numbers.map(|it| ("x", it)));
        }
    }
}
