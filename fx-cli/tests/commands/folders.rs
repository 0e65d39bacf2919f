//! A folder is worked through on all cores, with the outcome of one file at a time.

use std::fs;

use crate::{FLAT, Folder};

#[test]
fn a_folder_gives_the_same_files_and_the_same_order_every_time() {
    // The first is much the longest, so that on several cores it is finished last.
    let padding = |count: usize| (0..count).map(|at| format!("float unused{at};")).collect::<String>();
    let files = [2000, 0, 1, 2, 3, 4].map(|count| format!("{}{FLAT}", padding(count)));
    let names: Vec<_> = (0..files.len()).map(|at| format!("in/{at}.fx")).collect();
    let folder =
        Folder::with(&names.iter().zip(&files).map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>());
    let read = |path: String| fs::read(folder.0.path().join(path)).unwrap();
    let passes: String = names.iter().map(|name| format!("PASS {name}\n")).collect();
    for command in ["check in", "compile in -o fxb", "translate in --to glsl330 -o glsl"] {
        assert_eq!(
            folder.run(command, 0).stdout.replace('\\', "/"),
            format!("{passes}6 passed, 0 failed\n"),
            "{command}"
        );
    }
    for (at, name) in names.iter().enumerate() {
        folder.run(&format!("compile {name} -o one.fxb"), 0);
        assert_eq!(read(format!("fxb/{at}.fxb")), read("one.fxb".into()));
        folder.run(&format!("translate {name} --to glsl330 -o one{at}"), 0);
        for file in fs::read_dir(folder.0.path().join(format!("one{at}"))).unwrap() {
            let file = file.unwrap().file_name().into_string().unwrap();
            assert_eq!(read(format!("glsl/{file}")), read(format!("one{at}/{file}")), "{file}");
        }
    }
}
