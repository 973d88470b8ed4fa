//! Recognises pragmas: comments and attributes that are instructions to a synthesis tool.
//!
//! Ignoring one could make satcore read another circuit than the tool builds. So `translate_off` and `translate_on` are
//! honoured in their many spellings, and pragmas that only some tools honour are refused. Prose must not match.

/// What a comment asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pragma {
    /// What follows is for simulation only.
    TranslateOff,
    TranslateOn,
    /// A pragma with this name, which changes the logic or an initial value in some tools.
    Unsupported(&'static str),
}

/// The words with which a comment addresses a tool.
#[rustfmt::skip]
const TOOLS: &[&str] = &[
    "altera", "ambit", "cadence", "exemplar", "lattice", "mentor", "pragma", "quartus", "rtl_synthesis",
    "synopsys", "synplify", "synthesis", "xilinx",
];

fn is(word: &[u8], known: &str) -> bool {
    word.eq_ignore_ascii_case(known.as_bytes())
}

/// The pragma in a comment, if there is one. `text` is the start of the comment, without its delimiters.
pub(super) fn in_comment(text: &[u8]) -> Option<Pragma> {
    // A pragma that is commented out a second time, as in `// // synthesis off`, does not count.
    text.trim_ascii_start().first().filter(|first| first.is_ascii_alphabetic())?;
    let words =
        text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').filter(|word| !word.is_empty());
    let is_tool = |word: &&[u8]| TOOLS.iter().any(|tool| is(word, tool));
    let last_tool = words.clone().take_while(is_tool).last();
    let mut rest = words.skip_while(is_tool);
    let first = rest.next()?;
    let mut after = rest.clone();
    let (pragma, is_unambiguous) = match switch(first) {
        Some(pragma) => (Some(pragma), true),
        None if is(first, "translate") => (after.next().and_then(on_or_off), true),
        None if last_tool.is_some_and(|tool| is(tool, "synthesis") || is(tool, "rtl_synthesis")) => {
            (on_or_off(first), false)
        }
        None => (None, false),
    };
    match pragma {
        // A sentence may start with the same words. So further words are allowed only after a tool's name and an
        // unambiguous switch: `synopsys translate_off` is one, and `synthesis off` is not.
        Some(pragma) => (after.next().is_none() || (is_unambiguous && last_tool.is_some())).then_some(pragma),
        None => {
            last_tool?;
            let name = if is(first, "attribute") { rest.next()? } else { first };
            // A sentence may start with these words too, but a setting has "of" or a value next.
            let is_value =
                |word: &[u8]| word[0].is_ascii_digit() || word.len() == 1 || on_or_off(word).is_some();
            rest.next().filter(|word| is(word, "of") || is_value(word) || text.contains(&b'='))?;
            ["init", "read_comments_as_HDL"]
                .into_iter()
                .find(|known| is(name, known))
                .map(Pragma::Unsupported)
        }
    }
}

/// Recognises a switch that is one word, such as `translate_off` or `synthesis_on`.
fn switch(word: &[u8]) -> Option<Pragma> {
    let cut = word.iter().rposition(|&byte| byte == b'_')?;
    let stems = ["translate", "synthesis", "synthesis_translate", "rtl_synthesis"];
    on_or_off(&word[cut + 1..]).filter(|_| stems.iter().any(|stem| is(&word[..cut], stem)))
}

/// Recognises `on` and `off`.
fn on_or_off(word: &[u8]) -> Option<Pragma> {
    if is(word, "off") { Some(Pragma::TranslateOff) } else { is(word, "on").then_some(Pragma::TranslateOn) }
}

/// Why an attribute with this word in it is refused, if it is.
pub(super) fn attribute_problem(word: &str) -> Option<&'static str> {
    if switch(word.as_bytes()).is_some() {
        Some("is honoured by some tools only: write it as a comment, as in // synthesis translate_off")
    } else if ["anyconst", "anyseq", "allconst", "allseq"].contains(&word) {
        Some("makes a free value, which is not supported: use an input, or a flip-flop with no initial value")
    } else if word != "init" && word.eq_ignore_ascii_case("init") {
        Some("is an initial value in some tools only: write it in lower case")
    } else {
        None
    }
}
