//! JSON text parsed into one flat list, with no allocation for each value.
//!
//! Keys may come in any order and errors may follow the data that they replace, so the encoder
//! needs the whole document first.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed};

use crate::json::serde::read::NUMBER_KEY;
use crate::model::error::{self, EncodeError, EncodeErrorKind};
use crate::model::view::{Tree, View};

pub(crate) struct Tape<'a> {
    tokens: Vec<Token<'a>>,
    /// The strings that had escapes, end to end.
    unescaped: String,
    has_huge_number: bool,
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Null,
    Bool(bool),
    Int(i64),
    UInt(u64),
    Float(f64),
    Huge(f64),
    Plain(&'a str),
    Unescaped {
        start: usize,
        end: usize,
    },
    /// `end` is the index of the token after the list.
    List {
        len: usize,
        end: usize,
    },
    /// Keys and values alternate.
    Object {
        len: usize,
        end: usize,
    },
}

impl<'a> Tape<'a> {
    pub fn parse(json: &'a [u8], max_depth: usize) -> Result<Self, EncodeError> {
        let invalid =
            |source| EncodeError::caused_by(EncodeErrorKind::InvalidJson, "invalid JSON", source);
        let text = simdutf8::compat::from_utf8(json).map_err(|error| invalid(error.into()))?;
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut tape = Self {
            tokens: Vec::with_capacity(32 + text.len() / 16),
            unescaped: String::new(),
            has_huge_number: false,
        };
        let mut parser = serde_json::Deserializer::from_str(text);
        parser.disable_recursion_limit();
        let too_deep = Cell::new(false);
        let filler = Filler { tape: &mut tape, depth_left: max_depth, too_deep: &too_deep };
        match filler.deserialize(&mut parser).and_then(|()| parser.end()) {
            Ok(()) if tape.has_huge_number => Ok(tape.with_huge_integers_marked(text)),
            Ok(()) => Ok(tape),
            Err(error) if too_deep.get() => {
                let place = format!("at line {} column {}", error.line(), error.column());
                Err(EncodeError::new(
                    EncodeErrorKind::DepthLimit,
                    format!("{} {place}", error::too_deep(max_depth)),
                ))
            }
            Err(error) => Err(invalid(error.into())),
        }
    }

    /// serde_json rounds an integer beyond 64 bits to a float. Only the text tells the two apart.
    #[cold]
    fn with_huge_integers_marked(mut self, text: &str) -> Self {
        let (mut in_string, mut escaped) = (false, false);
        let ends_number = |c: char| {
            let was_in_string = in_string;
            in_string ^= c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            was_in_string || !matches!(c, '0'..='9' | '-' | '+' | '.' | 'e' | 'E')
        };
        let literals =
            text.split(ends_number).filter(|word| word.ends_with(|c: char| c.is_ascii_digit()));
        let numbers = self
            .tokens
            .iter_mut()
            .filter(|token| matches!(token, Token::Int(_) | Token::UInt(_) | Token::Float(_)));
        for (token, literal) in numbers.zip(literals) {
            if let Token::Float(value) = *token
                && value != 0.0
                && !literal.contains(['.', 'e', 'E'])
            {
                *token = Token::Huge(value);
            }
        }
        self
    }

    /// See [`NUMBER_KEY`]. Its digits never come borrowed, as those of a real string would.
    #[cold]
    fn number_in(&self, digits: Token<'_>) -> Option<f64> {
        let Token::Unescaped { start, end } = digits else { return None };
        self.unescaped[start..end].parse().ok()
    }

    pub fn root(&self) -> Cursor<'_> {
        Cursor { tape: self, index: 0 }
    }
}

struct Filler<'t, 'a> {
    tape: &'t mut Tape<'a>,
    depth_left: usize,
    too_deep: &'t Cell<bool>,
}

impl<'a> Filler<'_, 'a> {
    #[inline]
    fn push<E>(self, token: Token<'a>) -> Result<(), E> {
        self.tape.tokens.push(token);
        Ok(())
    }

    /// Holds a place for a list or an object, whose length is not known yet.
    fn open<E: de::Error>(&mut self) -> Result<usize, E> {
        if self.depth_left == 0 {
            self.too_deep.set(true);
            return Err(E::custom("too deep"));
        }
        self.tape.tokens.push(Token::Null);
        Ok(self.tape.tokens.len() - 1)
    }

    fn inner(&mut self) -> Filler<'_, 'a> {
        Filler { tape: self.tape, depth_left: self.depth_left - 1, too_deep: self.too_deep }
    }
}

impl<'a> DeserializeSeed<'a> for Filler<'_, 'a> {
    type Value = ();

    #[inline]
    fn deserialize<D: de::Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'a> de::Visitor<'a> for Filler<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.push(Token::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.push(Token::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.push(Token::Int(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.push(i64::try_from(value).map_or(Token::UInt(value), Token::Int))
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.tape.has_huge_number |= value.abs() >= i64::MAX as f64;
        self.push(Token::Float(value))
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<(), E> {
        self.push(Token::Plain(text))
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        let start = self.tape.unescaped.len();
        self.tape.unescaped.push_str(text);
        self.push(Token::Unescaped { start, end: start + text.len() })
    }

    fn visit_seq<A: de::SeqAccess<'a>>(mut self, mut access: A) -> Result<(), A::Error> {
        let (place, mut len) = (self.open()?, 0);
        while access.next_element_seed(self.inner())?.is_some() {
            len += 1;
        }
        self.tape.tokens[place] = Token::List { len, end: self.tape.tokens.len() };
        Ok(())
    }

    fn visit_map<A: de::MapAccess<'a>>(mut self, mut access: A) -> Result<(), A::Error> {
        let (place, mut len) = (self.open()?, 0);
        while access.next_key_seed(self.inner())?.is_some() {
            access.next_value_seed(self.inner())?;
            len += 1;
        }
        if let [_, Token::Plain(NUMBER_KEY), digits] = self.tape.tokens[place..]
            && let Some(number) = self.tape.number_in(digits)
        {
            self.tape.tokens.truncate(place);
            return self.visit_f64(number);
        }
        self.tape.tokens[place] = Token::Object { len, end: self.tape.tokens.len() };
        Ok(())
    }
}

/// One value of a tape.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    tape: &'a Tape<'a>,
    index: usize,
}

impl Cursor<'_> {
    /// Returns this value, and moves to the one after it.
    #[inline]
    fn step(&mut self) -> Self {
        let here = *self;
        self.index = match self.tape.tokens[self.index] {
            Token::List { end, .. } | Token::Object { end, .. } => end,
            _ => self.index + 1,
        };
        here
    }
}

impl<'a> Tree<'a> for Cursor<'a> {
    #[inline]
    fn view(self) -> View<'a> {
        match self.tape.tokens[self.index] {
            Token::Null => View::Null,
            Token::Bool(value) => View::Bool(value),
            Token::Int(value) => View::Int(value),
            Token::UInt(value) => View::UInt(value),
            Token::Float(value) => View::Float(value),
            Token::Huge(value) => View::Huge(value),
            Token::Plain(text) => View::String(text),
            Token::Unescaped { start, end } => View::String(&self.tape.unescaped[start..end]),
            Token::List { len, .. } => View::List(len),
            Token::Object { len, .. } => View::Object(len),
        }
    }

    #[inline]
    fn items(mut self) -> impl Iterator<Item = Self> {
        let len = if let View::List(len) = self.view() { len } else { 0 };
        self.index += 1;
        (0..len).map(move |_| self.step())
    }

    #[inline]
    fn entries(mut self) -> impl Iterator<Item = (&'a str, Self)> {
        let len = if let View::Object(len) = self.view() { len } else { 0 };
        self.index += 1;
        (0..len).map(move |_| {
            let key = if let View::String(key) = self.step().view() { key } else { "" };
            (key, self.step())
        })
    }
}
