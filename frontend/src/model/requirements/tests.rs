use super::{FaultKind, Hierarchy, LinkKind, Register, Requirement, Time};
use crate::base::source::Span;

fn register(count: usize, links: impl IntoIterator<Item = (usize, LinkKind, usize)>) -> Register {
    let mut register =
        Register { requirements: vec![Requirement::default(); count], ..Register::default() };
    for (from, kind, to) in links {
        register.link(from, kind, to, Span::default());
    }
    register
}

#[test]
fn times_are_read_written_and_ordered() {
    let ordered = [
        "0000-01-01",
        "2016-12-31T23:59:59Z",
        "2016-12-31T23:59:60Z",
        "2023-12-31",
        "2024-02-29T23:00:00+05:30",
        "2024-02-29T18:00:00Z",
        "2024-03-01",
        "2024-02-29T23:00:00-02:00",
        "9999-12-31T23:59:59-23:59",
    ];
    let times = ordered.map(|text| Time::parse(text).unwrap());
    assert_eq!(times.map(|time| time.to_string()), ordered);
    assert!(times.is_sorted_by(|a, b| a.instant() < b.instant()));
    assert_eq!(Time::parse("2024-03-01 09:30"), Time::parse("2024-03-01T09:30:00+00:00"));
    for text in [
        "2023-02-29",
        "01/02/2024",
        "2024-1-2",
        "2024-01-02T24:00",
        "2024-01-02T10:00Zé",
        "2024-01-02-03",
        "20240102",
        "2024-01-02T10",
        "2024-01-02T10:00:00.5",
        "2024-01-02T10:00:61",
        "2024-01-02T10:00+24:00",
        "2024-01-02T10:00+01:60",
    ] {
        assert_eq!(Time::parse(text), None, "{text}");
    }
}

#[test]
fn a_long_cycle_is_cut_once_and_reported_briefly() {
    const COUNT: usize = 100_000;
    let links = (0..COUNT).map(|at| (at, LinkKind::Decomposes, (at + 1) % COUNT));
    let hierarchy = Hierarchy::of(&register(COUNT, links));
    let [fault] = &hierarchy.faults[..] else { panic!("{} faults", hierarchy.faults.len()) };
    assert_eq!(
        (fault.kind, fault.chain.len() + fault.left_out),
        (FaultKind::DecompositionCycle, COUNT + 1)
    );
    assert_eq!((fault.chain.first(), fault.chain.len()), (fault.chain.last(), 41));
    assert!(hierarchy.top_down.iter().rev().copied().eq(0..COUNT));
}

#[test]
fn a_new_version_takes_the_place_of_the_old() {
    use LinkKind::{Decomposes, Supersedes};
    let links = [(1, Decomposes, 0), (2, Decomposes, 1), (3, Supersedes, 1)];
    let hierarchy = Hierarchy::of(&register(4, links));
    assert_eq!(hierarchy.children, [vec![3], vec![], vec![], vec![2]]);
    assert_eq!((hierarchy.latest, hierarchy.faults.len()), (vec![0, 3, 2, 3], 0));
}
