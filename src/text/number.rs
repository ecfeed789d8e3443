//! Numbers with either decimal mark, and times as `m:ss.s`.

/// Which decimal marks a file uses beyond doubt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    pub point: bool,
    pub comma: bool,
}

/// Whether the mark could as well be grouping thousands, as in `1,234`.
fn could_group(digits: &str, mark: char) -> bool {
    let digits = digits.trim_start_matches(['-', '+']);
    digits.split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && digits.bytes().filter(|byte| !byte.is_ascii_digit()).count() == 1
    })
}

impl Marks {
    pub fn learn(&mut self, cell: &str) {
        let digits = split_unit(cell).0;
        if let Some(mark) =
            digits.chars().rfind(|letter| ".,".contains(*letter)).filter(|&mark| !could_group(&digits, mark))
        {
            *if mark == '.' { &mut self.point } else { &mut self.comma } = true;
        }
    }

    /// The error is the rest of a sentence that begins with the text.
    pub fn number(self, digits: &str) -> Result<f64, String> {
        let is_doubtful =
            could_group(digits, ',') && (self.point || !self.comma) || could_group(digits, '.') && self.comma;
        if is_doubtful {
            return Err(
                "could be a decimal or thousands; write it with one decimal mark throughout, and no grouping"
                    .into(),
            );
        }
        let decimal_comma = digits.rfind(',') > digits.rfind('.');
        let (grouping, mark) = if decimal_comma { ('.', ',') } else { (',', '.') };
        let is_grouped_well =
            digits.split(mark).next().unwrap_or("").split(grouping).skip(1).all(|group| group.len() == 3);
        let plain = digits.replace(grouping, "").replace(',', ".");
        plain
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite() && is_grouped_well)
            .ok_or("is not a number".into())
    }

    /// `m:ss.s` or `h:mm:ss.s`, in seconds.
    pub fn clock(text: &str) -> Result<f64, String> {
        let mut seconds = 0.0;
        let parts: Vec<&str> = text.split(':').collect();
        for (index, part) in parts.iter().enumerate() {
            let is_last = index + 1 == parts.len();
            let is_plain =
                part.bytes().all(|byte| byte.is_ascii_digit() || (is_last && b".,".contains(&byte)));
            match part.replace(',', ".").parse::<f64>() {
                Ok(value) if is_plain && parts.len() <= 3 && (index == 0 || value < 60.0) => {
                    seconds = 60.0 * seconds + value
                }
                _ => return Err("is not a time such as 1:23.5 or 0:01:23.5".into()),
            }
        }
        Ok(seconds)
    }
}

/// The digits of a cell without spaces, and the unit after them in lower case.
pub fn split_unit(cell: &str) -> (String, String) {
    let kept = cell.chars().filter(|letter| !letter.is_whitespace() && !"'’\"\u{200b}".contains(*letter));
    let text: String = kept.map(|letter| if "−–".contains(letter) { '-' } else { letter }).collect();
    let text = text.strip_prefix('=').unwrap_or(&text);
    let end = text.rfind(|letter: char| letter.is_ascii_digit() || letter == '.').map_or(0, |last| last + 1);
    (text[..end].into(), text[end..].to_lowercase())
}
