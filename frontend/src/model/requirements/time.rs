//! When a version was made: an ISO 8601 date, with or without a time of day.

use std::fmt;

use jiff::civil::{self, Date};
use jiff::tz::Offset;

/// The forms that are read, with `0` for a digit. `jiff` reads more, such as fractions of a second,
/// which an export could not keep.
const DATE_FORM: &str = "0000-00-00";
const TIME_FORMS: [&str; 2] = ["00:00", "00:00:00"];
const ZONE_FORMS: [&str; 2] = ["+00:00", "-00:00"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    pub(crate) date: Date,
    pub(crate) clock: Option<Clock>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Clock {
    time: civil::Time,
    /// The second is 60. `jiff` has no leap seconds, so `time` has 59.
    is_leap: bool,
    offset: Offset,
}

/// The numbers in a text that has one of these forms.
fn numbers(text: &str, forms: &[&str]) -> Option<Vec<i64>> {
    let form = text.replace(|c: char| c.is_ascii_digit(), "0");
    let runs = text.split(|c: char| !c.is_ascii_digit());
    forms.contains(&&*form).then(|| runs.filter_map(|run| run.parse().ok()).collect())
}

impl Clock {
    /// `None` if there is no such time. The offset is in minutes ahead of UTC.
    pub(crate) fn new(hour: i64, minute: i64, second: i64, offset: i64) -> Option<Self> {
        let is_leap = second == 60;
        let second = (second - i64::from(is_leap)).try_into().ok()?;
        let time = civil::Time::new(hour.try_into().ok()?, minute.try_into().ok()?, second, 0);
        if offset.abs() >= 24 * 60 {
            return None;
        }
        let offset = Offset::from_seconds(offset as i32 * 60).ok()?;
        Some(Self { time: time.ok()?, is_leap, offset })
    }

    fn parse(text: &str) -> Option<Self> {
        let (time, zone) = text.split_at(text.find(['Z', '+', '-']).unwrap_or(text.len()));
        let offset = match zone {
            "" | "Z" => 0,
            _ => match numbers(zone, &ZONE_FORMS)?[..] {
                [hours, minutes @ ..60] if zone.starts_with('+') => hours * 60 + minutes,
                [hours, minutes @ ..60] => -(hours * 60 + minutes),
                _ => return None,
            },
        };
        let time = numbers(time, &TIME_FORMS)?;
        Self::new(time[0], time[1], time.get(2).copied().unwrap_or(0), offset)
    }

    /// The hour, the minute and the second.
    pub(crate) fn reading(self) -> [i8; 3] {
        [self.time.hour(), self.time.minute(), self.time.second() + i8::from(self.is_leap)]
    }

    /// How many minutes its zone is ahead of UTC.
    pub(crate) fn offset(self) -> i32 {
        self.offset.seconds() / 60
    }
}

impl Time {
    /// `None` if there is no such day in the years 0 to 9999.
    pub(crate) fn new(year: i64, month: i64, day: i64, clock: Option<Clock>) -> Option<Self> {
        let year = i16::try_from(year).ok().filter(|&year| year >= 0)?;
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(Self { date, clock })
    }

    /// Reads `2026-03-01` or `2026-03-01T09:30:00+01:00`. A time with no zone is in UTC.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (date, clock) = match text.split_once(['T', ' ']) {
            Some((date, clock)) => (date, Some(Clock::parse(clock)?)),
            None => (text, None),
        };
        let date = numbers(date, &[DATE_FORM])?;
        Self::new(date[0], date[1], date[2], clock)
    }

    /// Seconds since a fixed moment. A date stands for its start in UTC.
    pub(crate) fn instant(&self) -> i64 {
        let time = self.clock.map_or(civil::Time::MIN, |clock| clock.time);
        let local = self.date.to_datetime(time).duration_since(civil::DateTime::ZERO).as_secs();
        let shift = |clock: Clock| i64::from(clock.is_leap) - i64::from(clock.offset.seconds());
        local + self.clock.map_or(0, shift)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.date)?;
        let Some(clock) = self.clock else { return Ok(()) };
        let [hour, minute, second] = clock.reading();
        write!(out, "T{hour:02}:{minute:02}:{second:02}")?;
        let sign = if clock.offset() < 0 { '-' } else { '+' };
        match clock.offset().abs() {
            0 => out.write_str("Z"),
            size => write!(out, "{sign}{:02}:{:02}", size / 60, size % 60),
        }
    }
}
