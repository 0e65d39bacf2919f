//! What an effect says about one of its numeric parameters.

use fx_parser::ir::{Numeric, Parameter, ScalarKind};

use crate::annotation;

/// A number, vector or matrix, or an array of them. It may be a member of a struct.
pub(super) struct Clues<'a> {
    /// The words of its path, in lower case: `g_Lights[1].vPos` gives `g lights 1 v pos`.
    pub(super) words: Vec<String>,
    /// Simplified, and empty if there is none.
    pub(super) semantic: String,
    /// Those of the top-level parameter.
    pub(super) annotations: &'a [Parameter],
    pub(super) numeric: Numeric,
    pub(super) is_array: bool,
    pub(super) default: &'a [f32],
}

impl Clues<'_> {
    /// Whether the name has any of these words, which are parted by spaces.
    pub(super) fn says(&self, words: &str) -> bool {
        words.split(' ').any(|wanted| self.words.iter().any(|word| word == wanted))
    }

    /// A string annotation, simplified. It is empty if there is none.
    pub(super) fn note(&self, name: &str) -> String {
        annotation::text(self.annotations, name).map(simplify).unwrap_or_default()
    }

    pub(super) fn is_unset(&self) -> bool {
        self.default.iter().all(|&number| number == 0.0)
    }

    pub(super) fn is_matrix(&self) -> bool {
        self.numeric.shape.is_matrix()
    }

    pub(super) fn is_bool(&self) -> bool {
        self.numeric.kind() == ScalarKind::Bool
    }

    pub(super) fn columns(&self) -> u8 {
        self.numeric.shape.columns()
    }
}

/// Lower case with no underscores or spaces, since authors vary all three.
pub(super) fn simplify(word: &str) -> String {
    word.to_ascii_lowercase().replace(['_', ' '], "")
}

/// Parts a name at punctuation, at digits and where the letter case says that a word starts.
pub(in crate::scene) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let letters: Vec<char> = name.chars().collect();
    for (index, &letter) in letters.iter().enumerate().filter(|(_, letter)| letter.is_alphanumeric()) {
        let before = index.checked_sub(1).map_or('_', |index| letters[index]);
        let lower_follows = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let starts = !before.is_alphanumeric()
            || before.is_numeric() != letter.is_numeric()
            || letter.is_uppercase() && (before.is_lowercase() || lower_follows);
        match words.last_mut() {
            Some(word) if !starts => word.push(letter.to_ascii_lowercase()),
            _ => words.push(letter.to_ascii_lowercase().into()),
        }
    }
    words
}
