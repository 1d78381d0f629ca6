//! The root object of a response, taken apart into `data`, `errors` and `extensions`.

use crate::model::error::{EncodeError, beyond_64_bits};
use crate::model::graphql_error::GraphqlError;
use crate::model::response::{NOT_A_RESPONSE, Response};
use crate::model::value::{Map, Value};
use crate::model::view::{Tree, View};

/// Takes apart the root object of a response. Its data stays as it is.
pub(crate) fn split_response<'a, T: Tree<'a>>(root: T) -> Result<Response<T>, EncodeError> {
    let (mut data, mut errors, mut extensions) = (None, None, None);
    for (key, value) in root.entries() {
        let place = match key {
            "data" => &mut data,
            "errors" => &mut errors,
            "extensions" => &mut extensions,
            _ => {
                let message = "a response can hold only `data`, `errors` and `extensions`";
                return Err(EncodeError::mismatch(message).within(key));
            }
        };
        if place.replace(value).is_some() {
            return Err(repeated_key(key));
        }
    }
    if data.is_none() && errors.is_none() {
        return Err(EncodeError::mismatch(NOT_A_RESPONSE));
    }

    for (key, part) in [("errors", errors), ("extensions", extensions)] {
        part.map_or(Ok(()), check_integers).map_err(|error| error.within(key))?;
    }
    let errors = match errors.map(|errors| (errors, errors.view())) {
        None | Some((_, View::Null)) => Vec::new(),
        Some((errors, View::List(_))) => {
            let parse = |(index, error): (usize, T)| {
                GraphqlError::from_value(error.to_value()).map_err(|message| {
                    EncodeError::mismatch(message).within(index).within("errors")
                })
            };
            errors.items().enumerate().map(parse).collect::<Result<_, _>>()?
        }
        Some((_, other)) => return Err(other.is_not("a list").within("errors")),
    };
    let extensions = match extensions.map(Tree::to_value).unwrap_or_default() {
        Value::Null => Map::new(),
        Value::Object(map) => map,
        other => return Err(other.view().is_not("an object").within("extensions")),
    };
    Ok(Response { data, errors, extensions })
}

/// A [`Value`] could not show that an integer has been rounded.
fn check_integers<'a>(value: impl Tree<'a>) -> Result<(), EncodeError> {
    if let View::Huge(rounded) = value.view() {
        return Err(beyond_64_bits(rounded));
    }
    for (index, item) in value.items().enumerate() {
        check_integers(item).map_err(|error| error.within(index))?;
    }
    value
        .entries()
        .try_for_each(|(key, value)| check_integers(value).map_err(|error| error.within(key)))
}

pub(super) fn repeated_key(key: &str) -> EncodeError {
    EncodeError::mismatch("the key is repeated").within(key)
}
