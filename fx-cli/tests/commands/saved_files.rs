//! Files as people save them give the same result as clean ones.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use super::*;

/// Each encoding with words whose last character, where it can, has a backslash for its second byte.
const WORDS: [(&Encoding, &str); 3] =
    [(WINDOWS_1252, "Größe à côté"), (SHIFT_JIS, "ソースの色の表"), (GBK, "纹理颜色的运算昞")];

fn ways_to_save(text: &str, code_page: &'static Encoding) -> Vec<Vec<u8>> {
    let mut ways = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        for ending in ["", "\n", "\x1a", "\n\x1a\n", "\n\0\0"] {
            let text = format!("{text}{ending}").replace('\n', line_end);
            ways.push(code_page.encode(&text).0.into());
            for text in [format!("\u{feff}{text}"), text] {
                ways.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                ways.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                ways.push(text.into());
            }
        }
    }
    ways
}

#[test]
fn scripts_effects_includes_and_meshes_in_every_form() {
    for (code_page, words) in WORDS {
        let script = format!(
            "# {words}\neffect \"{words}.fx\"\nmesh a.mesh\nexpect-value A 1\nexpect-value B 2\nrender"
        );
        let files = [
            ("a.fxtest".into(), script),
            (
                format!("{words}.fx"),
                format!("#include \"{words}.fxh\"\n// {words}\nfloat A = 1;{FLAT}// {words}"),
            ),
            (format!("{words}.fxh"), format!("// {words}\nfloat B = 2;")),
            ("a.mesh".into(), format!("# {words}\nPOSITION0:3\n0 0 0\n1 0 0\n0 1 0")),
        ];
        let folder = Folder::with(&[]);
        for (name, text) in files {
            for (index, bytes) in ways_to_save(&text, code_page).into_iter().enumerate() {
                folder.write(format!("папка {index}/{name}"), bytes);
            }
        }
        let outcome = folder.run("test --backend null .", 0);
        assert!(outcome.stdout.ends_with("105 passed, 0 failed\n"), "{outcome:#?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn names_on_disk_may_be_utf8_or_left_in_a_code_page() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;

    for (code_page, words) in WORDS {
        for on_disk in [code_page, encoding_rs::UTF_8] {
            let name = on_disk.encode(words).0;
            let name = Path::new(OsStr::from_bytes(&name));
            let file = |extension| name.join(name).with_extension(extension);
            let source = format!("#include \"{words}.FXH\"{}", textured(&format!("{words}.png")));
            let folder = Folder::with(&[]);
            folder.write(file("fx"), code_page.encode(&source).0);
            folder.write(file("fxh"), "float Included;");
            folder.write_picture(file("png"));
            for line in ["render --size 8 -o out.png", "fxc /T fx_2_0 /Fo out.fxb", "translate -o out"] {
                let outcome = finish(folder.command(line).arg(file("fx")));
                assert_eq!((outcome.status, &*outcome.stderr), (0, ""), "{line} {name:?}");
            }
            assert_eq!(folder.picture("out.png")[(4, 4)].0, [255, 0, 0, 255]);
        }
    }
}

#[test]
fn a_doubtful_encoding_is_reported_and_can_be_named() {
    let folder = Folder::with(&[("a.fxtest", "effect a.fx\nexpect-value Next 1")]);
    folder.write(
        "a.fx",
        [b"string Name = \"\x90\x46\";\n// \x95\\\nfloat Next = 1;", FLAT.as_bytes()].concat(),
    );
    let guessed = folder.run("inspect a.fx", 0);
    assert!(
        guessed.stderr.contains("read as Shift_JIS") && guessed.stderr.contains("a.fx:1:16"),
        "{guessed:#?}"
    );
    for (name, text, has_next) in [("shift-jis", "色", true), ("gbk", "怓", true), ("cp1251", "ђF", false)]
    {
        let Outcome { stdout, stderr, .. } = folder.run(&format!("inspect a.fx --encoding {name}"), 0);
        assert_eq!(
            (stdout.contains(text), stdout.contains("Next"), &*stderr),
            (true, has_next, ""),
            "{stdout}"
        );
        folder.run(&format!("test --backend null a.fxtest --encoding {name}"), i32::from(!has_next));
    }
    for command in
        ["check", "compile -o a.fxb", "translate -o out", "render --size 8 -o a.png", "fxc /T fx_2_0"]
    {
        assert!(folder.run(&format!("{command} a.fx"), 0).stderr.contains("unclear"), "{command}");
        assert_eq!(folder.run(&format!("{command} --encoding=gbk a.fx"), 0).stderr, "", "{command}");
    }
    folder.run("check a.fx --encoding klingon", 2);
}
