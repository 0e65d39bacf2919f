//! Where the pictures of an effect and its mesh are looked for.

use std::path::{Path, PathBuf};

use fx_parser::{CompileOptions, find_file};

/// The extensions of the pictures that can be read, in the order in which they are tried.
pub(crate) const PICTURE_EXTENSIONS: [&str; 7] = ["dds", "png", "tga", "jpg", "jpeg", "bmp", "hdr"];
/// Where tools and SDKs keep pictures, from the effect's folder or one a little above it.
const MEDIA_FOLDERS: [&str; 12] = [
    "",
    "textures",
    "texture",
    "tex",
    "images",
    "media",
    "misc",
    "media/textures",
    "media/misc",
    "textures/2d",
    "textures/cubemaps",
    "textures/volumes",
];
/// How many folders above the effect's are searched.
const MEDIA_DEPTH: usize = 2;

/// The folders in which the pictures of an effect and its mesh may be, nearest first.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    folders: Vec<PathBuf>,
    mesh_folder: Option<PathBuf>,
    options: CompileOptions,
}

impl Search {
    pub(crate) fn new(effect: &Path, include_folders: &[PathBuf], mesh: Option<&Path>) -> Self {
        let folder_of = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
        let mesh_folder = mesh.map(folder_of);
        let folders = [&[folder_of(effect)], include_folders, mesh_folder.as_slice()].concat();
        Self { folders, mesh_folder, options: CompileOptions::new() }
    }

    /// The same, within the folders that `options` allow.
    pub(crate) fn confined_by(self, options: CompileOptions) -> Self {
        Self { options, ..self }
    }

    /// Why [`picture`](Self::picture) found nothing.
    pub(super) fn why_missing(&self, name: &str) -> String {
        let folder = &self.folders[0];
        let place = find_file(folder, name).unwrap_or_else(|| folder.join(name.replace('\\', "/")));
        match self.options.check_access(place) {
            Ok(()) => format!("cannot find `{name}`"),
            Err(why) => format!("cannot use `{name}`: {why}"),
        }
    }

    fn find_allowed(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        find_file(folder, name).filter(|path| self.options.check_access(path).is_ok())
    }

    /// The same, starting beside the mesh.
    pub(super) fn for_mesh(&self) -> Self {
        Self {
            folders: [self.mesh_folder.as_slice(), &self.folders].concat(),
            mesh_folder: None,
            options: self.options.clone(),
        }
    }

    /// Where a missing picture would most naturally be put.
    pub(super) fn first_place(&self, name: &str) -> PathBuf {
        self.folders[0].join(file_name(name))
    }

    /// Tries the name as written, then without its folders, then with other extensions.
    pub(super) fn picture(&self, name: &str) -> Option<PathBuf> {
        let others = PICTURE_EXTENSIONS.map(|extension| format!("{}.{extension}", file_stem(name)));
        let mut names = std::iter::once(file_name(name)).chain(others.iter().map(String::as_str));
        self.in_folders(name)
            .or_else(|| names.find_map(|name| self.in_folders(name).or_else(|| self.in_media(name))))
    }

    fn in_folders(&self, name: &str) -> Option<PathBuf> {
        self.folders.iter().find_map(|folder| self.find_allowed(folder, name))
    }

    fn in_media(&self, name: &str) -> Option<PathBuf> {
        (0..=MEDIA_DEPTH).find_map(|depth| {
            let above = self.folders[0].join("../".repeat(depth));
            MEDIA_FOLDERS.iter().find_map(|media| self.find_allowed(&above, &format!("./{media}/{name}")))
        })
    }
}

fn file_name(name: &str) -> &str {
    name.trim().rsplit(['/', '\\']).next().unwrap_or(name)
}

/// A name without its folders and its extension.
pub(super) fn file_stem(name: &str) -> &str {
    let name = file_name(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// Whether a name ends as that of a picture does.
pub(super) fn is_picture(name: &str) -> bool {
    let extension = Path::new(name.trim()).extension().unwrap_or_default();
    let unreadable = ["tif", "tiff", "exr", "gif", "pfm", "sph", "spa"];
    PICTURE_EXTENSIONS.iter().chain(&unreadable).any(|known| extension.eq_ignore_ascii_case(known))
}
