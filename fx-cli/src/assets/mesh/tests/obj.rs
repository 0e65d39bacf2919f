use super::*;

pub(super) const SQUARE: &str = "mtllib square.mtl
v 0 0 1 # a comment
v 1 0 1
v 1 1 1
v 0 1 1
vt 0 0
vt 1 0
vt 1 1
vt 0 1
vn 0 0 1
usemtl red
f 1/1/1 2/2/1 3/3/1 -1/-1/-1
";

#[test]
fn a_model_turns_left_handed_and_its_texture_stays_upright() {
    let mesh = load(SQUARE);
    assert_conventional(&mesh);
    let bottom_left = mesh.vertices[0];
    assert_eq!((bottom_left.position, bottom_left.coordinates), (Vec3::NEG_Z, Vec2::Y));
    assert_eq!(
        [bottom_left.normal, bottom_left.tangent, bottom_left.binormal],
        [-Vec3::Z, Vec3::X, -Vec3::Y]
    );
}

#[test]
fn a_library_is_watched_whether_or_not_it_is_there() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["square.txt", "square.mtl"].map(|name| folder.path().join(name));
    fs::write(&files[0], SQUARE).unwrap();
    let mesh = Mesh::load(&files[0], &Default::default()).unwrap();
    assert!(mesh.warnings[0].starts_with("square.mtl: cannot be read"));
    assert_eq!(mesh.files, files);

    fs::write(&files[1], "newmtl red\nKd 1 0 0\nd 0.5\nmap_Kd red brick.png\nbump -bm 2 n.png\n").unwrap();
    let material = Mesh::load(&files[0], &Default::default()).unwrap().subsets[0].material.clone().unwrap();
    assert_eq!(material.diffuse, Vec4::new(1.0, 0.0, 0.0, 0.5));
    assert_eq!(material.texture, Some(Picture::Named("red brick.png".into())));
    assert_eq!(material.normal_map, Some(Picture::Named("n.png".into())));
}

#[test]
fn a_face_keeps_what_it_gives_though_others_give_less() {
    let mesh = load(format!("f 1 2 3\n{SQUARE}"));
    assert_eq!(corners(&mesh, 0).map(|it| it.coordinates), [Vec2::ZERO; 3]);
    assert_eq!(corners(&mesh, 1)[0].coordinates, Vec2::Y);
}

#[test]
fn colours_are_read_and_numbers_of_nothing_are_passed_over() {
    let mesh = load("v 0 0 0 1 0 0\n\tv\t1 0 0 1\nv 0 1 0#\nl 1 2\nf 1 2\nf 1/4/4 2/5/5 3//6");
    assert_eq!(mesh.triangles.len(), 1);
    assert_eq!(corners(&mesh, 0).map(|it| it.colour), [Some(Vec4::new(1.0, 0.0, 0.0, 1.0)), None, None]);
}

#[test]
fn errors_give_their_line() {
    assert_eq!(error(SQUARE.replace("v 1 1 1", "v 1 x 1")), "model:4: `x` is not a number");
    assert_eq!(error(SQUARE.replace("3/3/1", "7/3/1")), "model:12: vertex 7 is used, but there are only 4");
    assert_eq!(error(SQUARE.replace("3/3/1", "3/3/-5")), "model:12: normal -5 is used, but there are only 1");
    assert_eq!(error("v 0 0 0"), "model: the model has no triangles");
}
