//! TOML files, read key by key so that each mistake has its line and its key.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::number::Marks;
use super::{TextError, line_of, simplified, suggestion, tidy};

pub struct Document(String);

impl Document {
    pub fn new(text: &str) -> Self {
        Self(tidy(text))
    }

    pub fn root(&self) -> Result<Section<'_>, TextError> {
        match DeTable::parse(&self.0) {
            Ok(table) => Section::new(&self.0, 1, table.into_inner()),
            Err(error) => {
                let line = line_of(&self.0, error.span().map_or(0, |span| span.start));
                let text = self.0.lines().nth(line - 1).unwrap_or("").trim();
                let hint = match text {
                    _ if text.contains('\\') => "; put a Windows path in single quotes",
                    _ if text.contains(['“', '”', '‘', '’']) => "; use straight quotes",
                    _ if text.contains('\u{a0}') => "; it has a no-break space, so type its spaces again",
                    _ if text.contains(',') && !text.contains('[') => {
                        "; write a decimal point, or put the value in quotes"
                    }
                    _ => "",
                };
                let shown: String = text.chars().take(80).collect();
                Err(TextError::at(
                    line,
                    format!("`{shown}` is not valid TOML: {}{hint}", error.message().trim()),
                ))
            }
        }
    }
}

/// A table. Its keys are taken one by one, in any letter case, and those left over are mistakes.
pub struct Section<'a> {
    pub line: usize,
    entries: Vec<Entry<'a>>,
    asked_for: Vec<&'static str>,
}

impl<'a> Section<'a> {
    fn new(text: &'a str, line: usize, table: DeTable<'a>) -> Result<Self, TextError> {
        let entry = |(key, value): (Spanned<std::borrow::Cow<str>>, Spanned<DeValue<'a>>)| Entry {
            text,
            line: line_of(text, key.span().start),
            key: key.into_inner().into(),
            value: value.into_inner(),
        };
        let mut entries: Vec<Entry> = table.into_iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.line);
        for (index, entry) in entries.iter().enumerate() {
            if let Some(first) =
                entries[..index].iter().find(|first| simplified(&first.key) == simplified(&entry.key))
            {
                return Err(entry.error(format!("it is on line {} already", first.line)));
            }
        }
        Ok(Self { line, entries, asked_for: Vec::new() })
    }

    pub fn take(&mut self, key: &'static str) -> Option<Entry<'a>> {
        self.asked_for.push(key);
        let index = self.entries.iter().position(|entry| simplified(&entry.key) == simplified(key))?;
        Some(self.entries.remove(index))
    }

    /// As [`Self::take`], but a key that holds a single value is left.
    pub fn take_table(&mut self, key: &'static str) -> Option<Entry<'a>> {
        self.peek(key).filter(|entry| matches!(entry.value, DeValue::Table(_))).and_then(|_| self.take(key))
    }

    pub fn peek(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().find(|entry| simplified(&entry.key) == simplified(key)).cloned()
    }

    /// The key's value, as `read` understands it.
    pub fn read<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(Entry<'a>) -> Result<T, TextError>,
    ) -> Result<Option<T>, TextError> {
        self.take(key).map(read).transpose()
    }

    /// Refuses a file from a later release, before anything in it is misread. Returns whether it has a version.
    pub fn check_version(&mut self, known: u32) -> Result<bool, TextError> {
        let Some(entry) = self.take("version") else { return Ok(false) };
        match entry.number()? {
            version if version > f64::from(known) => Err(entry.error(format!(
                "{version} is from a newer Auricle, and this one reads {known}; please update"
            ))),
            version if version < 1.0 => Err(entry.error("it must be 1 or more")),
            _ => Ok(true),
        }
    }

    pub fn finish(self) -> Result<(), TextError> {
        self.entries.first().map_or(Ok(()), |entry| {
            Err(TextError::at(
                entry.line,
                format!(
                    "the key \"{}\" is not known here{}",
                    entry.key,
                    suggestion(&entry.key, self.asked_for.iter().copied())
                ),
            ))
        })
    }
}

#[derive(Clone)]
pub struct Entry<'a> {
    text: &'a str,
    pub line: usize,
    pub key: String,
    value: DeValue<'a>,
}

impl<'a> Entry<'a> {
    pub fn error(&self, cause: impl std::fmt::Display) -> TextError {
        TextError::at(self.line, format!("{}: {cause}", self.key))
    }

    /// Any single value, as it would be typed.
    pub fn text(&self) -> Result<String, TextError> {
        match &self.value {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) if number.radix() == 10 => Ok(number.as_str().into()),
            DeValue::Float(number) => Ok(number.as_str().into()),
            DeValue::Boolean(on) => Ok(on.to_string()),
            DeValue::Datetime(time) => Ok(time.to_string()),
            _ => Err(self.error("it takes one number or text")),
        }
    }

    pub fn number(&self) -> Result<f64, TextError> {
        let text = self.text()?;
        let marks = Marks { point: true, comma: false };
        marks
            .number(&text.trim().replace('−', "-"))
            .map_err(|cause| self.error(format!("\"{text}\" {cause}")))
    }

    pub fn number_in(&self, range: std::ops::RangeInclusive<f64>) -> Result<f64, TextError> {
        match self.number()? {
            number if range.contains(&number) => Ok(number),
            number => Err(self.error(format!("{number} is not within {} to {}", range.start(), range.end()))),
        }
    }

    /// Seconds, or `m:ss.s`.
    pub fn seconds(&self) -> Result<f64, TextError> {
        let text = self.text()?;
        let seconds = if text.contains(':') {
            Marks::clock(text.trim()).map_err(|cause| self.error(format!("\"{text}\" {cause}")))
        } else {
            self.number()
        };
        seconds.and_then(|seconds| {
            if (0.0..=1e6).contains(&seconds) {
                Ok(seconds)
            } else {
                Err(self.error("it takes 0 to 1000000 seconds"))
            }
        })
    }

    pub fn section(self) -> Result<Section<'a>, TextError> {
        match self.value {
            DeValue::Table(table) => Section::new(self.text, self.line, table),
            _ => Err(self.error(format!("it must be a table, as in [{}]", self.key))),
        }
    }

    /// The items of an array. Anything else is a list of one.
    pub fn items(self) -> Vec<Self> {
        let DeValue::Array(items) = &self.value else { return vec![self] };
        let item = |item: &Spanned<DeValue<'a>>| Self {
            text: self.text,
            line: line_of(self.text, item.span().start),
            key: self.key.clone(),
            value: item.get_ref().clone(),
        };
        items.iter().map(item).collect()
    }
}
