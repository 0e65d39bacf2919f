//! `--confine`

use super::*;

const REFUSAL: &str = "outside the allowed folders (`mod`)";

/// A folder with `mod` and, beside it, `modern`; and the ways to name the latter from the former.
fn neighbours() -> (Folder, Vec<String>) {
    let folder = Folder::with(&[
        ("mod/lib/own.fxh", ""),
        ("modern/a.fxh", FLAT),
        ("modern/a.mtl", "newmtl M\nKd 1 0 0"),
    ]);
    folder.write_picture("modern/a.png");
    let outside = folder.0.path().join("modern");
    let mut ways =
        vec!["../modern".into(), "LIB/../../Modern".into(), outside.to_str().unwrap().replace('\\', "/")];
    if cfg!(unix) {
        ways.extend(["link".into(), "link/../modern".into()]);
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink(outside, folder.0.path().join("mod/link")).unwrap();
    (folder, ways)
}

#[test]
fn includes_on_every_command() {
    let (folder, ways) = neighbours();
    folder.write("mod/a.fxtest", "effect a.fx");
    for way in ways {
        folder.write("mod/a.fx", format!("#include \"lib/../lib/own.fxh\"\n#include \"{way}/a.fxh\""));
        folder.run("check mod/a.fx", 0);
        folder.run("check mod/a.fx --confine mod --confine modern", 0);
        for line in [
            "check mod/a.fx",
            "inspect mod/a.fx",
            "compile mod/a.fx -o a.fxb",
            "translate mod/a.fx -o out",
            "render mod/a.fx -o a.png",
            "fxc /T fx_2_0 mod/a.fx",
            "test --backend null mod/a.fxtest",
        ] {
            let stderr = folder.run(&format!("{line} --confine mod"), 1).stderr;
            assert!(
                stderr.contains(REFUSAL) && stderr.contains(&format!("`{way}/a.fxh`")),
                "{line}: {stderr}"
            );
        }
    }
    folder.write("mod/a.fx", "#include \"../modern/absent.fxh\"");
    assert!(folder.run("check mod/a.fx --confine mod", 1).stderr.contains(REFUSAL));
}

#[cfg(unix)]
#[test]
fn an_effect_that_is_a_link() {
    let (folder, _) = neighbours();
    std::os::unix::fs::symlink("../modern/a.fxh", folder.0.path().join("mod/a.fx")).unwrap();
    folder.run("check mod", 0);
    for line in ["check mod", "fxc /T fx_2_0 mod/a.fx"] {
        assert!(folder.run(&format!("{line} --confine mod"), 1).stderr.contains(REFUSAL), "{line}");
    }
}

#[test]
fn textures_and_materials() {
    let (folder, ways) = neighbours();
    for way in ways {
        folder.write("mod/a.fx", textured(&format!("{way}/a.png")));
        folder.write("mod/a.obj", format!("mtllib {way}/a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3"));
        for (option, refusals) in [("", 0), ("--confine mod", 1)] {
            let render =
                |more| folder.run(&format!("render mod/a.fx --size 8 -o a.png {option} {more}"), 0).stderr;
            assert_eq!(render("").matches(REFUSAL).count(), refusals, "{way}");
            assert_eq!(folder.picture("a.png")[(4, 4)].0 == [255, 0, 0, 255], refusals == 0, "{way}");
            assert_eq!(render("--mesh mod/a.obj").matches(REFUSAL).count(), 2 * refusals, "{way}");
        }
    }
}

#[test]
fn what_a_script_reads_and_saves() {
    let (folder, ways) = neighbours();
    for way in ways {
        for command in ["effect", "mesh", "texture T", "device Texture[0] =", "expect-image", "save"] {
            folder.write("mod/a.fxtest", format!("present\n{command} \"{way}/new.png\" => E_FAIL"));
            let stdout = folder.run("test --backend null mod --confine mod", 1).stdout;
            assert!(stdout.contains("a.fxtest:2: ") && stdout.contains(REFUSAL), "{stdout}");
        }
    }
}
