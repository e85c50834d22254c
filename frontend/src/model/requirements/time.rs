//! When a version was made: an ISO 8601 date, with or without a time of day.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub(crate) year: i64,
    pub(crate) month: i64,
    pub(crate) day: i64,
    pub(crate) clock: Option<Clock>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    /// How many minutes its zone is ahead of UTC.
    pub offset: i64,
}

/// Numbers with a separator between them, each with that many digits.
fn fields(text: &str, separator: char, widths: &[usize]) -> Option<Vec<i64>> {
    let parts: Vec<&str> = text.split(separator).collect();
    let number = |(part, &width): (&&str, &usize)| {
        let is_plain = part.len() == width && part.bytes().all(|byte| byte.is_ascii_digit());
        part.parse().ok().filter(|_| is_plain)
    };
    parts
        .iter()
        .zip(widths)
        .map(number)
        .collect::<Option<_>>()
        .filter(|_| parts.len() <= widths.len())
}

impl Clock {
    fn parse(text: &str) -> Option<Self> {
        let (time, zone) = text.split_at(text.find(['Z', '+', '-']).unwrap_or(text.len()));
        let offset = match zone {
            "" | "Z" => 0,
            _ => match (&zone[..1], &fields(&zone[1..], ':', &[2, 2])?[..]) {
                ("+", &[hours, minutes @ ..60]) => hours * 60 + minutes,
                ("-", &[hours, minutes @ ..60]) => -(hours * 60 + minutes),
                _ => return None,
            },
        };
        match fields(time, ':', &[2, 2, 2])?[..] {
            [hour, minute] => Some(Self { hour, minute, second: 0, offset }),
            [hour, minute, second] => Some(Self { hour, minute, second, offset }),
            _ => None,
        }
    }

    fn is_valid(&self) -> bool {
        let limits = [(self.hour, 23), (self.minute, 59), (self.second, 60)];
        limits.iter().all(|&(value, most)| (0..=most).contains(&value))
            && (-1439..1440).contains(&self.offset)
    }
}

impl Time {
    /// Reads `2026-03-01` or `2026-03-01T09:30:00+01:00`. A time with no zone is in UTC.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (date, clock) = match text.split_once(['T', ' ']) {
            Some((date, clock)) => (date, Some(Clock::parse(clock)?)),
            None => (text, None),
        };
        let [year, month, day] = fields(date, '-', &[4, 2, 2])?[..] else { return None };
        Self { year, month, day, clock }.checked()
    }

    /// Itself, if there is such a time.
    pub(crate) fn checked(self) -> Option<Self> {
        let is_leap = self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0);
        let days = match self.month {
            2 => 28 + i64::from(is_leap),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => 0,
        };
        let is_date = (0..10_000).contains(&self.year) && (1..=days).contains(&self.day);
        (is_date && self.clock.is_none_or(|clock| clock.is_valid())).then_some(self)
    }

    /// Seconds since a fixed moment. A date stands for its start in UTC.
    pub(crate) fn instant(&self) -> i64 {
        // With years that start in March, a leap day is the last of its year.
        let (year, month) = (self.year + 400 - i64::from(self.month < 3), (self.month + 9) % 12);
        let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5;
        let seconds = |at: Clock| (at.hour * 60 + at.minute - at.offset) * 60 + at.second;
        (days + self.day) * 86_400 + self.clock.map_or(0, seconds)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:04}-{:02}-{:02}", self.year, self.month, self.day)?;
        let Some(Clock { hour, minute, second, offset }) = self.clock else { return Ok(()) };
        write!(out, "T{hour:02}:{minute:02}:{second:02}")?;
        let sign = if offset < 0 { '-' } else { '+' };
        match offset.abs() {
            0 => out.write_str("Z"),
            size => write!(out, "{sign}{:02}:{:02}", size / 60, size % 60),
        }
    }
}
