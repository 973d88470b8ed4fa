//! The rules of the source's layout: imports point down, and fields stay inside their folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module may import only those after it in these lists.
const LAYERS: [&str; 11] =
    ["ffi", "rustsat", "shards", "check", "formats", "eda", "api", "reason", "circuit", "engine", "base"];
const ENGINE_LAYERS: [&str; 7] = ["", "simplify", "cones", "model", "cdcl", "formula", "meter"];

/// The text of each file without its comments, by its path below `src/`.
type Sources = BTreeMap<String, String>;

fn read_into(sources: &mut Sources, directory: &Path, prefix: &str) {
    for entry in fs::read_dir(directory).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().to_str().unwrap());
        if entry.path().is_dir() {
            read_into(sources, &entry.path(), &format!("{name}/"));
        } else {
            let text = fs::read_to_string(entry.path()).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            sources.insert(name, code.flat_map(|line| [line, "\n"]).collect());
        }
    }
}

fn sources() -> Sources {
    let mut sources = Sources::new();
    read_into(&mut sources, &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "");
    sources
}

/// Adds each path of the tree at the start of `text`, such as `a::{b, c::d}`, and returns the rest of the text.
fn expand<'a>(mut text: &'a str, mut path: Vec<&'a str>, paths: &mut Vec<Vec<&'a str>>) -> &'a str {
    loop {
        text = text.trim_start();
        if let Some(mut rest) = text.strip_prefix('{') {
            loop {
                rest = expand(rest, path.clone(), paths);
                let (end, after) = rest.split_at(rest.find([',', '}']).unwrap() + 1);
                rest = after;
                if end.ends_with('}') {
                    return rest;
                }
            }
        }
        let (name, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        path.push(name);
        let Some(rest) = rest.strip_prefix("::") else {
            paths.extend((!name.is_empty()).then_some(path));
            return rest;
        };
        text = rest;
    }
}

/// The folder, or the file directly in `src/`, that holds what a path names.
fn home(sources: &Sources, path: &[&str]) -> String {
    let is_folder = |name: &String| sources.contains_key(&format!("{name}/mod.rs"));
    let folder = (1..=path.len()).rev().map(|length| path[..length].join("/")).find(is_folder);
    folder.unwrap_or_else(|| path.first().filter(|&&first| first == "rustsat").unwrap_or(&"").to_string())
}

/// For each two folders of which one imports the other, a file that does so.
fn imports(sources: &Sources) -> BTreeMap<(String, String), String> {
    let mut imports = BTreeMap::new();
    for (file, text) in
        sources.iter().filter(|(file, _)| !["lib.rs", "bin/satcore/main.rs"].contains(&&***file))
    {
        let module: Vec<&str> = file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        let text = text.split("#[cfg(test)]").next().unwrap().replace("pub(in crate::", "pub(in ");
        let mut paths = Vec::new();
        for start in ["crate::", "super::", "use "] {
            let is_start = |&(at, _): &(usize, &str)| {
                !text[..at].ends_with(|c: char| c.is_alphanumeric() || ":$_".contains(c))
            };
            for (at, _) in text.match_indices(start).filter(is_start) {
                expand(text[at..].trim_start_matches("use "), Vec::new(), &mut paths);
            }
        }
        for path in paths {
            let mut target = module.clone();
            for name in path {
                match name {
                    "crate" => target.truncate(if file.starts_with("bin/") { 2 } else { 0 }),
                    "super" => _ = target.pop(),
                    "self" => {}
                    _ => target.push(name),
                }
            }
            let [from, to] = [&module, &target].map(|path| home(sources, path));
            if from != to {
                imports.insert((from, to), file.clone());
            }
        }
    }
    imports
}

fn upward_imports(sources: &Sources) -> Vec<String> {
    let rank = |folder: &str| {
        let mut names = folder.split('/');
        let layer = LAYERS.iter().position(|&layer| Some(layer) == folder.split('/').next());
        let inner = if names.next() == Some("engine") { names.next().unwrap_or("") } else { "" };
        (
            layer,
            ENGINE_LAYERS.iter().position(|&layer| layer == inner).expect("a folder of the engine is listed"),
        )
    };
    let upward = imports(sources).into_iter().filter(|((from, to), _)| rank(to) < rank(from));
    upward.map(|((_, to), file)| format!("{file} imports '{to}'")).collect()
}

/// The imports that remain when those that lie on no cycle are taken away.
fn cyclic_imports(sources: &Sources) -> Vec<String> {
    let mut imports = imports(sources);
    for _ in 0..imports.len() {
        let (importers, imported): (BTreeSet<_>, BTreeSet<_>) = imports.keys().cloned().unzip();
        imports.retain(|(from, to), _| imported.contains(from) && importers.contains(to));
    }
    imports.into_iter().map(|((_, to), file)| format!("{file} imports '{to}'")).collect()
}

/// Only the records of the public API may have fields that another folder can reach.
fn open_fields(sources: &Sources) -> Vec<String> {
    let mut open = Vec::new();
    for (file, text) in sources {
        // In a `mod.rs`, `super` is the folder above.
        let stays = |visibility: &str| {
            !visibility.starts_with("pub")
                || (visibility.starts_with("pub(super)") && !file.ends_with("mod.rs"))
        };
        for (at, _) in text.match_indices("struct ") {
            let (before, rest) =
                (text[..at].rsplit('\n').next().unwrap().trim_start(), &text[at + "struct ".len()..]);
            let name = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            let is_tuple = !rest.lines().next().unwrap().ends_with('{');
            let body =
                if is_tuple { rest.split([';', '}']).next() } else { rest.split("}\n").next() }.unwrap();
            let is_public_record = |field: &str| {
                before == "pub " && field.starts_with("pub ") && is_exported(sources, file, name)
            };
            let mut fields = body
                .match_indices("pub")
                .map(|(at, _)| &body[at..])
                .filter(|field| field[3..].starts_with([' ', '(']));
            if !stays(before) && fields.any(|field| !stays(field) && !is_public_record(field)) {
                open.push(format!("{name} in {file}"));
            }
        }
    }
    open
}

/// Whether a struct is in a C header, or in a public module, or is named by a `pub use` of one.
fn is_exported(sources: &Sources, file: &str, name: &str) -> bool {
    let public = [
        "lib.rs",
        "check/mod.rs",
        "circuit/mod.rs",
        "circuit/encode/mod.rs",
        "eda/mod.rs",
        "formats/mod.rs",
        "shards/mod.rs",
    ];
    let lists = public
        .iter()
        .filter_map(|&module| sources.get(module))
        .flat_map(|text| text.split("pub use ").skip(1));
    let mut names =
        lists.flat_map(|list| list.split(';').next().unwrap().split(|c: char| !c.is_alphanumeric()));
    public.contains(&file)
        || sources[file].contains(&format!("#[repr(C)]\npub struct {name}"))
        || names.any(|other| other == name)
}

#[test]
fn imports_point_down() {
    assert_eq!(upward_imports(&sources()), [""; 0]);
}

#[test]
fn no_folders_import_each_other() {
    assert_eq!(cyclic_imports(&sources()), [""; 0]);
}

#[test]
fn fields_stay_inside_their_folder() {
    assert_eq!(open_fields(&sources()), [""; 0]);
}

#[test]
fn each_rule_notices_a_file_that_breaks_it() {
    let with = |file: &str, text: &str| {
        Sources::from_iter(sources().into_iter().chain([(file.into(), text.into())]))
    };
    let upward = with(
        "engine/cdcl/new.rs",
        "use crate::{base::Buffer, engine::{formula::Trail, model::StoredModel}};",
    );
    assert_eq!(upward_imports(&upward), ["engine/cdcl/new.rs imports 'engine/model'"]);
    assert_eq!(upward_imports(&with("engine/formula/new.rs", "use super::super::Engine;")).len(), 1);
    assert_eq!(upward_imports(&with("reason/new.rs", "fn f(_: crate::Solver) {}")).len(), 1);
    assert!(!cyclic_imports(&with("api/solver/new.rs", "use crate::api::session::Session;")).is_empty());
    assert_eq!(
        open_fields(&with("base/new.rs", "pub(crate) struct New {\n    pub count: u32,\n}\n")).len(),
        1
    );
    assert_eq!(open_fields(&with("base/new.rs", "pub struct New(pub(crate) u32);\n")).len(), 1);
}
