//! A program and files from the release 7c2a1ae, which must keep working unchanged.

use std::borrow::Cow;

use argo_runtime::{Scalar, ScalarError};

/// A scalar of the user's own.
#[derive(Debug, Clone, PartialEq)]
pub struct Imo(u32);

impl Scalar<str> for Imo {
    fn from_wire(text: &str) -> Result<Self, ScalarError> {
        Ok(Self(text.strip_prefix("IMO ").ok_or("expected `IMO `")?.parse()?))
    }

    fn to_wire(&self) -> Result<Cow<'_, str>, ScalarError> {
        Ok(format!("IMO {}", self.0).into())
    }
}

mod committed {
    mod graphql {
        include!("../7c2a1ae/generated.rs");
    }

    include!("program/own_impls.rs");
    include!("program/stored.rs");
}

mod regenerated {
    mod graphql {
        argo_macros::argo_query!(
            schema = "graphql/schema.graphql",
            query = "graphql/operations.graphql",
            scalar(
                Imo = crate::Imo,
                Cents = u32,
                Ratio = f32,
                Flag = bool,
                Chart = Vec<u8>,
                Seal = Vec<u8>,
                Notes = serde_json::Value,
                Cursor = u64,
            ),
            derive_for(enums, PartialOrd, Ord),
        );
    }

    include!("program/own_impls.rs");
    include!("program/stored.rs");
}

#[path = "program/api.rs"]
mod api;
