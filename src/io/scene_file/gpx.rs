//! The fixes of a GPX track or route.

use roxmltree::Node;

use super::fixes::{Fix, Geodetic};
use crate::text::{TextError, tidy};

/// Seconds since some fixed day, from ISO 8601 such as `2026-05-01T09:30:00.5+02:00`. No zone means UTC.
fn parse_time(text: &str) -> Option<f64> {
    let (date, time) = text.trim().split_once(['T', 't', ' '])?;
    let (clock, zone) = time.split_at(time.find(['Z', 'z', '+', '-']).unwrap_or(time.len()));
    let numbers = |text: &str, mark: char| {
        text.split(mark).map(|part| part.trim().replace(',', ".").parse().ok()).collect::<Option<Vec<f64>>>()
    };
    let (&[year, month, day], &[hours, minutes, ref seconds @ ..]) =
        (&numbers(date, '-')?[..], &numbers(clock, ':')?[..])
    else {
        return None;
    };
    let digits: String = zone.chars().filter(char::is_ascii_digit).collect();
    let offset =
        format!("{digits:0<4}").parse::<f64>().ok()? * if zone.starts_with('-') { -1.0 } else { 1.0 };
    // Counting from March puts the leap day last.
    let (year, months) = if month < 3.0 { (year - 1.0, month + 9.0) } else { (year, month - 3.0) };
    let days = 365.0 * year + (year / 4.0).floor() - (year / 100.0).floor()
        + (year / 400.0).floor()
        + ((153.0 * months + 2.0) / 5.0).floor()
        + day;
    let minutes = (24.0 * days + hours - (offset / 100.0).trunc()) * 60.0 + minutes - offset % 100.0;
    let is_a_date = year > 999.0 && (1.0..=12.0).contains(&month) && (1.0..=31.0).contains(&day);
    Some(60.0 * minutes + seconds.first().unwrap_or(&0.0)).filter(|seconds| is_a_date && seconds.is_finite())
}

fn is_named(node: &Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

pub fn read(text: &str) -> Result<Vec<Fix>, TextError> {
    let text = tidy(text);
    let blank_lines = text[..text.len() - text.trim_start().len()].matches('\n').count();
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text.trim_start(), options).map_err(|error| {
        TextError::at(blank_lines + error.pos().row as usize, format!("it is not valid XML: {error}"))
    })?;
    let line_ends: Vec<usize> = document.input_text().match_indices('\n').map(|found| found.0).collect();
    let fix = |point: Node| {
        let line = blank_lines + 1 + line_ends.partition_point(|&end| end < point.range().start);
        let degrees = |name: &str| {
            let text = point
                .attributes()
                .find(|found| found.name().eq_ignore_ascii_case(name))
                .map_or("", |found| found.value());
            let number = text.trim().replace(',', ".").replace('−', "-").parse();
            number.map_err(|_| TextError::at(line, format!("the point's {name} \"{text}\" is not a number")))
        };
        let time = point
            .children()
            .find(|child| is_named(child, "time"))
            .and_then(|time| time.text())
            .filter(|time| !time.trim().is_empty() && !time.trim().starts_with("000"));
        let unreadable =
            |time: &str| TextError::at(line, format!("the time \"{time}\" is not like 2026-05-01T09:30:00Z"));
        let time_s = time.map(|time| parse_time(time).ok_or_else(|| unreadable(time))).transpose()?;
        Ok(Fix {
            line,
            time_s,
            place: Geodetic { latitude_deg: degrees("lat")?, longitude_deg: degrees("lon")? },
        })
    };
    let kind =
        ["trkpt", "rtept"].into_iter().find(|kind| document.descendants().any(|node| is_named(&node, kind)));
    let kind = kind.ok_or(TextError::new("it has no track and no route"))?;
    let mut fixes = document
        .descendants()
        .filter(|node| is_named(node, kind))
        .map(fix)
        .collect::<Result<Vec<Fix>, _>>()?;
    // A receiver without the time writes the day that its clock counts from.
    let earliest_s = parse_time("1990-01-01T00:00:00Z");
    if fixes.iter().any(|fix| fix.time_s > earliest_s) {
        fixes.iter_mut().for_each(|fix| fix.time_s = fix.time_s.filter(|_| fix.time_s > earliest_s));
    }
    Ok(fixes)
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_are_right_across_zones_and_leap_days() {
        let since = |text: &str| {
            super::parse_time(text).unwrap() - super::parse_time("1970-01-01T00:00:00Z").unwrap()
        };
        // From `date +%s`.
        assert_eq!(since("2024-02-29T23:59:59.5Z"), 1_709_251_199.5);
        assert_eq!(
            [since("2024-03-01T05:30:00+05:30"), since("2024-02-29 20:30:00-0330")],
            [1_709_251_200.0; 2]
        );
        assert_eq!(super::parse_time("01-03-2024T00:00:00Z"), None);
    }
}
