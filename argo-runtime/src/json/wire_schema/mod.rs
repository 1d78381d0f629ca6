//! The JSON form of wire schemas.

#[cfg(feature = "json")]
mod load;
mod store;
