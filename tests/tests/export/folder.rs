//! What `fxnine translate` does to the output folder.

use fx_cli::{Status, Terminal};

use super::*;

const TWO_PASSES: &str = "technique T { pass P {} pass Q {} }";

/// Gives what is reported if it fails.
fn translate(input: &Path, output: &Path, options: &[&str]) -> Result<(), String> {
    let (mut results, mut diagnostics) = (Vec::new(), Vec::new());
    let words = ["fxnine", "translate", input.to_str().unwrap(), "-o", output.to_str().unwrap()];
    match fx_cli::run([&words, options].concat(), Terminal::new(&mut results, &mut diagnostics)) {
        Status::Success => Ok(()),
        _ => Err(String::from_utf8(diagnostics).unwrap()),
    }
}

fn listing(folder: &Path) -> String {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn edits_and_other_files_are_kept_and_stale_files_go() {
    let root = tempfile::tempdir().unwrap();
    let (folder, input) = (root.path(), root.path().join("a.fx"));
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    fs::write(&input, TWO_PASSES).unwrap();
    translate(&input, folder, &[]).unwrap();
    translate(&input, folder, &["--to", "essl300"]).unwrap();
    fs::write(folder.join("a.T.P.frag"), "mine").unwrap();
    fs::write(folder.join("a.T.Q.frag"), "mine too").unwrap();

    fs::write(&input, "technique T { pass P {} }").unwrap();
    assert!(translate(&input, folder, &[]).unwrap_err().contains("a.T.P.frag has been edited"));
    assert!(read("a.T.P.frag") == "mine" && read("a.T.P.vert").starts_with("#version 300 es"));
    translate(&input, folder, &["--force"]).unwrap();
    assert_eq!(listing(folder), "a.T.P.frag a.T.P.vert a.T.Q.frag a.fx a.json");
    assert!(read("a.T.P.frag").starts_with("#version 330") && read("a.T.Q.frag") == "mine too");
}

#[test]
fn a_failure_writes_nothing_and_an_input_is_never_replaced() {
    let root = tempfile::tempdir().unwrap();
    let input = root.path().join("a.json");
    fs::write(&input, TWO_PASSES).unwrap();
    assert!(translate(&input, root.path(), &["--force"]).unwrap_err().contains("is an input"));
    fs::write(&input, "technique {").unwrap();
    assert!(translate(&input, &root.path().join("new"), &[]).is_err());
    assert_eq!(listing(root.path()), "a.json");
}

#[test]
fn folders_keep_their_shape_and_namesakes_stay_apart() {
    let (input, output) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::create_dir(input.path().join("inner")).unwrap();
    for name in ["a.fx", "a.fxo", "inner/a.fx"] {
        fs::write(input.path().join(name), "technique T {}").unwrap();
    }
    translate(input.path(), output.path(), &[]).unwrap();
    assert_eq!(listing(output.path()), "a.json a_fxo.json inner");
    assert_eq!(listing(&output.path().join("inner")), "a.json");
}
