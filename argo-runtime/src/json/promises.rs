//! The check that a generated client will read a transcoded answer as it would have read the JSON.
//!
//! A wire schema lets an omittable field be there or not. A generated decoder knows more: that an
//! object of this type always has the field, or never. In JSON it forgives a server that is wrong
//! about that, and in Argo it cannot, so such an answer must stay JSON.

use super::decode::without_data;
use super::root::Root;
use super::scan::fault::{Fault, Problem, Scan};
use super::scan::place::path_at;
use super::scan::skip::Skipper;
use super::scan::{Next, Scanner, Scratch, without_mark};
use crate::format::modes::Modes;
use crate::format::options::{DecodeOptions, EncodeOptions};
use crate::format::schema::WireSchema;
use crate::format::sorted::sort;
use crate::model::dialect::Dialect;
use crate::model::error::EncodeError;
use crate::model::text::Str;

/// What the objects at one place must be like. Rules name each other by their indices.
#[derive(Debug, Clone)]
pub enum Rule {
    /// The only fields that it may have, sorted by name.
    Fields(Vec<FieldRule>),
    /// The rule goes by the value of the field `tag`. The variants are sorted by name, and their
    /// rules are [`Rule::Fields`].
    Choice { tag: Str, variants: Vec<(Str, usize)>, other: usize },
}

#[derive(Debug, Clone)]
pub struct FieldRule {
    pub name: Str,
    pub is_required: bool,
    /// The rule of the objects in it, if they have one.
    pub inner: Option<usize>,
}

/// Checks the `data` of `json`, which has already been transcoded, against `rules[root]`.
///
/// # Errors
/// With the path of a field that a generated decoder would refuse.
pub fn check_fields(json: &[u8], rules: &[Rule], root: usize) -> Result<(), EncodeError> {
    let bytes = without_mark(json);
    let unsound = |_: Fault| EncodeError::mismatch("the text is not a response");
    let json = Scanner::from_utf8(bytes).map_err(unsound)?;
    let mut checker = Checker {
        json,
        rules,
        skipper: Skipper::new(usize::MAX),
        scratch: Scratch::default(),
        broken: None,
    };
    let checked =
        Root::scan(json, usize::MAX, &mut Scratch::default(), &mut |pos| checker.value(root, pos));
    checked.map(drop).map_err(|fault| match checker.broken {
        Some(error) => error.under(path_at(bytes, fault.pos())),
        None => unsound(fault),
    })
}

/// Checks that `message`, which was made of `json` with `options`, gives the same errors. Some
/// modes and the erlang dialect move their keys, or change their order.
///
/// # Errors
/// If it does not.
pub fn check_errors(
    schema: &WireSchema,
    json: &[u8],
    message: &[u8],
    options: &EncodeOptions,
) -> Result<(), EncodeError> {
    if options.dialect == Dialect::Reference && options.modes.contains(Modes::DEFAULT) {
        return Ok(());
    }
    let reading = DecodeOptions::UNLIMITED.dialect(options.dialect);
    let sent = without_data(without_mark(json), &schema.layout, &reading)
        .map(|sent| sent.errors)
        .unwrap_or_default();
    if sent.is_empty() || schema.decode(message, &reading).is_ok_and(|read| read.errors == sent) {
        return Ok(());
    }
    Err(EncodeError::mismatch("these modes or this dialect would change the errors")
        .within("errors"))
}

struct Checker<'t> {
    json: Scanner<'t>,
    rules: &'t [Rule],
    skipper: Skipper,
    scratch: Scratch,
    broken: Option<EncodeError>,
}

impl Checker<'_> {
    fn value(&mut self, rule: usize, pos: usize) -> Scan {
        let (byte, mut pos) = self.json.token(pos);
        match (byte, &self.rules[rule]) {
            (b'{', Rule::Fields(fields)) => self.object(fields, pos),
            (b'{', Rule::Choice { tag, variants, other }) => {
                let variant = self.variant(tag, variants, pos)?;
                self.value(variant.unwrap_or(*other), pos)
            }
            (b'[', _) => {
                let mut next = self.json.next_member(pos + 1, true, b']')?;
                loop {
                    pos = match next {
                        Next::Member(item) => self.value(rule, item)?,
                        Next::End(end) => return Ok(end),
                    };
                    next = self.json.next_member(pos, false, b']')?;
                }
            }
            _ => self.skipper.skip(self.json, pos),
        }
    }

    fn variant(
        &mut self,
        tag: &str,
        variants: &[(Str, usize)],
        start: usize,
    ) -> Scan<Option<usize>> {
        let (json, mut pos) = (self.json, start + 1);
        while let Next::Member(key) = json.next_member(pos, pos == start + 1, b'}')? {
            let (key, value) = json.key(key, &mut self.scratch)?;
            if key == tag {
                let (name, _) = json.string(json.token(value).1, &mut self.scratch)?;
                let found = variants.binary_search_by(|(variant, _)| variant.as_str().cmp(name));
                return Ok(found.ok().map(|index| variants[index].1));
            }
            pos = self.skipper.skip(json, value)?;
        }
        Ok(None)
    }

    fn object(&mut self, fields: &[FieldRule], start: usize) -> Scan {
        let (json, mut pos) = (self.json, start + 1);
        // Transcoding has refused repeated keys, so to count them is enough.
        let mut lacking = fields.iter().filter(|field| field.is_required).count();
        loop {
            let (key, value) = match json.next_member(pos, pos == start + 1, b'}')? {
                Next::Member(key) => json.key(key, &mut self.scratch)?,
                Next::End(end) if lacking == 0 => return Ok(end),
                Next::End(_) => return Err(self.lacks(fields, start)),
            };
            let Ok(index) = fields.binary_search_by(|field| field.name.as_str().cmp(key)) else {
                self.broken =
                    Some(EncodeError::mismatch("the object's type cannot have this field"));
                return Err(Problem::Refused.at(value));
            };
            lacking = lacking.saturating_sub(fields[index].is_required.into());
            pos = match fields[index].inner {
                Some(rule) => self.value(rule, value)?,
                None => self.skipper.skip(json, value)?,
            };
        }
    }

    #[cold]
    fn lacks(&mut self, fields: &[FieldRule], start: usize) -> Fault {
        let (json, mut pos, mut present) = (self.json, start + 1, Vec::new());
        while let Ok(Next::Member(key)) = json.next_member(pos, present.is_empty(), b'}')
            && let Ok((key, value)) = json.key(key, &mut self.scratch)
            && let Ok(end) = self.skipper.skip(json, value)
        {
            present.push(Str::from(key));
            pos = end;
        }
        sort(&mut present);
        let missing = fields
            .iter()
            .find(|field| field.is_required && present.binary_search(&field.name).is_err());
        let error =
            EncodeError::mismatch("the field is missing, though the object's type always has it");
        self.broken = Some(error.under(missing.map(|field| field.name.clone().into())));
        Problem::Refused.at(start)
    }
}
