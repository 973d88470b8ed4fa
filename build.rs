//! Generates `satcore.h` into `OUT_DIR`, where a test compares it with the copy in `include/`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "capi")]
    header::generate();
}

/// cbindgen would write all constants, then all types, then all functions. Here it writes one declaration at a time,
/// so that the header follows the sections below, and the order of each source file.
#[cfg(feature = "capi")]
mod header {
    use std::{env, fs, mem, path::Path};

    /// The title of each section of the header, and its file in `src/ffi`.
    const SECTIONS: &[(&str, &str)] = &[
        ("Making and releasing", "lifetime"),
        ("Clauses", "clauses"),
        ("Solving", "solving"),
        ("Answers", "answers"),
        ("Errors", "errors"),
        ("Limits and callbacks", "limits"),
        ("Options and statistics", "options"),
        ("Groups and cores", "groups"),
        ("Proofs", "proofs"),
        ("Propagators", "propagators"),
        ("Inside a callback", "context"),
        ("Gates and justification", "justification"),
        ("The graph of nodes", "graph"),
        ("Solving with nodes", "nodes"),
        ("Circuits and unrolling", "circuits"),
        ("Encodings", "encoders"),
        ("Costs", "costs"),
        ("Enumeration", "enumeration"),
        ("Covers", "cover"),
        ("Checking", "check"),
        ("Formula files", "formulas"),
        ("Circuit files (eda)", "eda/files"),
        ("Netlists (eda)", "eda/netlists"),
        ("Model checking (eda)", "eda/bmc"),
        ("Equivalence checking (eda)", "eda/cec"),
        ("Test patterns (eda)", "eda/atpg"),
        ("True delay (eda)", "eda/delay"),
        ("Decoders (eda)", "eda/decoder"),
        ("Shards (eda)", "eda/shards"),
    ];

    /// The template declares these types ahead of all sections.
    const OPAQUE_TYPES: [&str; 2] = ["Handle", "CallContext"];

    pub fn generate() {
        println!("cargo::rerun-if-changed=cbindgen.toml");
        println!("cargo::rerun-if-changed=src/ffi");
        // The tests that compile C must tell the `cc` crate the target, which only a build script is told.
        println!("cargo::rustc-env=BUILD_TARGET={}", env::var("TARGET").expect("cargo sets TARGET"));

        let mut config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
        let template = config.header.take().expect("cbindgen.toml has the template");
        let header = match cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate()
        {
            Ok(bindings) => {
                template.replace("{contents}", &contents()).replace("{sections}", &sections(bindings))
            }
            Err(error) => {
                // Most likely a syntax error, which the compiler is about to explain better.
                println!("cargo::warning=cannot generate satcore.h: {error}");
                String::new()
            }
        };
        let directory = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
        fs::write(Path::new(&directory).join("satcore.h"), header).expect("OUT_DIR is writable");
    }

    /// The table of contents, in three columns.
    fn contents() -> String {
        let entries: Vec<_> =
            (1..).zip(SECTIONS).map(|(number, (title, _))| format!("{number:4}. {title:28}")).collect();
        let rows = entries.len().div_ceil(3);
        let row = |first| entries.iter().skip(first).step_by(rows).map(String::as_str).collect::<String>();
        (0..rows).map(|first| format!(" *{}\n", row(first).trim_end())).collect()
    }

    fn sections(mut bindings: cbindgen::Bindings) -> String {
        let (constants, types, functions) = (
            mem::take(&mut bindings.constants),
            mem::take(&mut bindings.items),
            mem::take(&mut bindings.functions),
        );
        let mut declaration_of = |name: &str| {
            bindings.constants = constants.iter().filter(|item| item.path.name() == name).cloned().collect();
            bindings.items =
                types.iter().filter(|item| item.deref().path().name() == name).cloned().collect();
            bindings.functions = functions.iter().filter(|item| item.path.name() == name).cloned().collect();
            let mut text = Vec::new();
            bindings.write(&mut text);
            String::from_utf8(text).expect("Rust source is UTF-8")
        };

        let mut text = String::new();
        for (number, (title, file)) in (1..).zip(SECTIONS) {
            let source = fs::read_to_string(format!("src/ffi/{file}.rs")).expect("each section has its file");
            text += &format!("\n/* {:=<110}\n *\n", format!("==== {number}. {title} "));
            let introduction = source.lines().map_while(|line| line.strip_prefix("//! "));
            text += &introduction.map(|line| format!(" * {line}")).collect::<Vec<_>>().join("\n");
            text += " */\n";
            for name in source.lines().filter_map(public_name).filter(|name| !OPAQUE_TYPES.contains(name)) {
                text += &format!("\n{}", declaration_of(name));
            }
        }

        // cbindgen gives `Text` and each `Out<T>` a typedef. The pointer itself tells a C programmer more.
        for name in
            types.iter().map(|item| item.deref().path().name()).filter(|name| name.starts_with("Out_"))
        {
            let typedef = declaration_of(name);
            let (_, definition) = typedef.rsplit_once("typedef ").expect("`Out` is transparent");
            text = text
                .replace(&format!("{name} "), &definition[..definition.find("Out_").expect("it is named")]);
        }
        let text = text.replace("const Text *", "const char *const *").replace("Text ", "const char *");
        // The functions change the solver through a shared reference to its handle, so `const` would mislead.
        text.replace("const satcore_solver", "satcore_solver")
    }

    /// The name that a line such as `pub const NAME: ...` or `pub extern "C" fn name(...` declares.
    fn public_name(line: &str) -> Option<&str> {
        let mut words = line.strip_prefix("pub ")?.split([' ', ':', '(', '<']);
        words.find(|word| !["const", "type", "struct", "unsafe", "extern", "\"C\"", "fn"].contains(word))
    }
}
