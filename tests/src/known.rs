/// The conformance cases that are expected to fail.
///
/// A line is a pattern and then its reason. In a pattern `*` stands for any text, and `{a,b}` for each
/// of its choices. A line that starts with `#` is a comment.
pub struct KnownDifferences(Vec<(String, String)>);

impl KnownDifferences {
    /// Reads the list.
    ///
    /// # Errors
    ///
    /// A line with no reason.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut entries = Vec::new();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (pattern, reason) =
                line.split_once(char::is_whitespace).ok_or(format!("{line} has no reason"))?;
            entries.extend(choices(pattern).into_iter().map(|pattern| (pattern, reason.trim().to_owned())));
        }
        Ok(Self(entries))
    }

    /// Why a case is expected to fail, if it is.
    pub fn reason(&self, case: &str) -> Option<&str> {
        self.0.iter().find(|(pattern, _)| matches(pattern, case)).map(|(_, reason)| reason.as_str())
    }

    /// The patterns that match none of the cases.
    pub fn unused<'a>(&self, cases: impl Iterator<Item = &'a str> + Clone) -> Vec<&str> {
        let patterns = self.0.iter().map(|(pattern, _)| pattern.as_str());
        patterns.filter(|pattern| !cases.clone().any(|case| matches(pattern, case))).collect()
    }
}

fn choices(pattern: &str) -> Vec<String> {
    let parts = pattern.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    let Some((before, (list, after))) = parts else { return vec![pattern.to_owned()] };
    list.split(',').flat_map(|choice| choices(&format!("{before}{choice}{after}"))).collect()
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    name.strip_prefix(start)
        .is_some_and(|tail| (0..=tail.len()).filter_map(|at| tail.get(at..)).any(|end| matches(rest, end)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_whole_names() {
        let known = KnownDifferences::parse("# note\n\na/*.fxb  not read\nb/{x,y}.fx\ttwo").unwrap();
        assert_eq!(known.reason("a/deep/c.fxb"), Some("not read"));
        assert_eq!(known.reason("a/c.fxb.fx"), None);
        assert_eq!(known.reason("b/y.fx"), Some("two"));
        assert_eq!(known.unused(["a/c.fxb", "b/x.fx"].into_iter()), ["b/y.fx"]);
    }

    #[test]
    fn an_entry_needs_a_reason() {
        assert!(KnownDifferences::parse("a/c.fx \n").is_err());
    }
}
