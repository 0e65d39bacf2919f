//! Finds the cases, and runs each as a command line.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use fx_cli::{Status, Terminal};
use serde_json::Value;

pub struct Case {
    /// Its path in the folder of cases. A reflection has `:source` or `:binary` after that.
    pub name: String,
    /// The line of the summary that counts it.
    pub set: String,
    command: Vec<OsString>,
    /// What the JSON that the command prints must hold.
    reflection: Option<Value>,
}

pub fn find(shared: &Path) -> Vec<Case> {
    let case = |set: &str, file: &Path, words: &[&str], input: &Path| Case {
        name: file.strip_prefix(shared).expect("a shared file").to_string_lossy().replace('\\', "/"),
        set: set.into(),
        command: ["fxnine"].iter().chain(words).map(OsString::from).chain([input.into()]).collect(),
        reflection: None,
    };
    let mut cases = Vec::new();
    let corpus = shared.join("corpus");
    for line in read(&corpus.join("effects.tsv")).lines().filter(|line| !line.is_empty()) {
        let (file, defines) = line.split_once('\t').unwrap_or((line, ""));
        let mut words = vec!["check", "--link"];
        words.extend(defines.split_whitespace().flat_map(|define| ["-D", define]));
        cases.push(case("corpus, source", &corpus.join(file), &words, &corpus.join(file)));
    }
    for file in files_under(&corpus).iter().filter(|file| file.extension().is_some_and(|end| end == "fxb")) {
        cases.push(case("corpus, binary", file, &["check", "--link"], file));
    }
    let conformance = shared.join("conformance");
    for file in files_under(&conformance) {
        let inner = file.strip_prefix(&conformance).expect("a conformance file");
        let folder = inner.iter().next().unwrap_or_default().to_string_lossy();
        let name = inner.to_string_lossy();
        if name.ends_with(".fxtest") {
            let form = FORMS.iter().find(|form| name.ends_with(&format!(".{form}.fxtest")));
            let set = form.map_or(folder.to_string(), |form| format!("{folder}, {form}"));
            cases.push(case(&set, &file, &["test"], &file));
        } else if file.ends_with("reflection.json") {
            let mut expected: serde_json::Map<_, _> =
                serde_json::from_str(&read(&file)).expect("a JSON object");
            let inputs = FORMS.map(|form| (form, expected.remove(form).expect("the path of the effect")));
            for (form, input) in inputs {
                let input = file.with_file_name(input.as_str().expect("a path"));
                let case = case(&format!("reflection, {form}"), &file, &["inspect", "--json"], &input);
                let reflection = Some(Value::Object(expected.clone()));
                cases.push(Case { name: format!("{}:{form}", case.name), reflection, ..case });
            }
        }
    }
    let embedded: Vec<Case> = cases.iter().filter_map(Case::on_gles).collect();
    cases.extend(embedded);
    cases
}

/// What ends the name of a case that runs on OpenGL ES.
pub const GLES: &str = ":gles";
const FORMS: [&str; 2] = ["source", "binary"];

impl Case {
    /// The same case on OpenGL ES, if it uses a driver.
    fn on_gles(&self) -> Option<Self> {
        let command = self.command.iter().cloned().chain(["--backend", "gles"].map(OsString::from)).collect();
        let set = format!("ES: {}", self.set);
        self.reflection.is_none().then(|| Self {
            name: format!("{}{GLES}", self.name),
            set,
            command,
            reflection: None,
        })
    }

    pub fn run(&self) -> Result<(), String> {
        let (mut results, mut diagnostics) = (Vec::new(), Vec::new());
        let status = fx_cli::run(&self.command, Terminal::new(&mut results, &mut diagnostics));
        let [results, diagnostics] = [&results, &diagnostics].map(|bytes| String::from_utf8_lossy(bytes));
        if status != Status::Success {
            let failure = results.lines().find_map(|line| Some(line.split_once(".fxtest:")?.1));
            let error = diagnostics.lines().skip_while(|line| !line.starts_with("error")).take(2);
            let error = || error.map(str::trim).collect::<Vec<_>>().join(" ");
            return Err(failure.map_or_else(error, |failure| format!("line {failure}")));
        }
        let Some(expected) = &self.reflection else { return Ok(()) };
        fx_tests::holds(&serde_json::from_str(&results).map_err(|error| error.to_string())?, expected)
    }
}

fn read(file: &Path) -> String {
    fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
