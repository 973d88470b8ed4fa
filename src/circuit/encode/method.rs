//! The choices that a caller of the encoder makes.

use std::str::FromStr;

use strum::VariantNames;

use crate::base::{Error, Result};
use crate::circuit::graph::Node;

/// How gates become clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Method {
    /// A variable for every gate, defined in both polarities (Tseitin).
    Definitional,
    /// A variable for every gate, defined in the polarities that are needed (Plaisted and Greenbaum).
    Structure,
    /// A variable only where it saves clauses (Sheridan).
    Compact,
    /// `Compact` over a cover of the graph by cuts, or over the gates if that gives fewer clauses.
    #[default]
    Mapped,
}

impl Method {
    /// Every method, from the plainest to the smallest.
    pub const ALL: [Method; 4] = [Method::Definitional, Method::Structure, Method::Compact, Method::Mapped];
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Method> {
        let position = Method::VARIANTS.iter().position(|known| known.eq_ignore_ascii_case(name.trim()));
        position.map(|position| Method::ALL[position]).ok_or_else(|| {
            let expected = Method::VARIANTS.join(", ");
            Error::InvalidOption(format!("unknown encoding {name:?}: expected one of {expected}"))
        })
    }
}

/// Which way the clauses tie a literal to its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// If the literal is true, so is the node: enough to assert or assume it.
    Positive,
    /// If the literal is false, so is the node.
    Negative,
    /// The two are equal.
    Both,
}

impl Polarity {
    /// The nodes that their literals must imply: `node`, its negation, or both.
    pub(super) fn halves(self, node: Node) -> impl Iterator<Item = Node> {
        let positive = (self != Polarity::Negative).then_some(node);
        positive.into_iter().chain((self != Polarity::Positive).then_some(!node))
    }
}
