//! The choices that a caller of the encoder makes.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::circuit::Node;

/// How gates become clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

    fn name(self) -> &'static str {
        match self {
            Method::Definitional => "definitional",
            Method::Structure => "structure",
            Method::Compact => "compact",
            Method::Mapped => "mapped",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Method> {
        Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(name.trim())).ok_or_else(
            || {
                let expected = Method::ALL.map(Method::name).join(", ");
                Error::InvalidOption(format!("unknown encoding {name:?}: expected one of {expected}"))
            },
        )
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
    pub(super) fn halves(self, node: Node) -> impl Iterator<Item = Node> {
        let positive = (self != Polarity::Negative).then_some(node);
        positive.into_iter().chain((self != Polarity::Positive).then_some(!node))
    }
}
