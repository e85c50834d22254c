//! The limits of a parts list.

use super::{capped, each};
use crate::project::{Project, Run};

const MAX_ROWS: usize = 10_000_000;
const HEADER: &str = "id,parent,type,x\n";

fn conform(list: String) -> Run {
    let project =
        Project::with_model("part def A { attribute x : Real; part parts : B[*]; } part def B;");
    project.write("a.csv", list);
    capped(&project, "conform model.sysml --root A --instances a.csv")
}

#[track_caller]
fn list_ends_at(most: usize, list: impl Fn(usize) -> String) {
    conform(list(most)).expect(0, &["conforming"]);
    conform(list(most + 1)).expect(2, &["error[limit]"]);
}

#[test]
fn the_digits_and_the_exponent_of_a_cell() {
    list_ends_at(1000, |digits| format!("{HEADER}a,,A,0.{}\n", "9".repeat(digits - 1)));
    list_ends_at(1000, |exponent| format!("{HEADER}a,,A,1e-{exponent}\n"));
    conform(format!("{HEADER}a,,A,1e99999999999\n")).expect(2, &["error[limit]"]);
}

#[test]
fn the_rows_that_are_searched_for_the_header() {
    list_ends_at(1000, |row| format!("{}{HEADER}a,,A\n", "A title\n".repeat(row - 1)));
}

#[test]
fn the_rows_of_a_list_that_is_mostly_empty() {
    list_ends_at(MAX_ROWS, |rows| format!("{HEADER}{}a,,A\n", "\n".repeat(rows - 2)));
}

#[test]
#[ignore = "it checks ten million parts"]
fn the_rows_of_a_full_list() {
    let row = |at: usize| match at % 100 {
        0 => format!("{at},,A,1\n"),
        place => format!("{at},{},B\n", at - place),
    };
    list_ends_at(MAX_ROWS, |rows| HEADER.to_owned() + &each(rows - 1, row));
}

#[test]
fn the_faults_that_are_listed() {
    let orphans = |count| HEADER.to_owned() + &each(count, |at| format!("{at},gone,B\n"));
    conform(orphans(1000)).expect(2, &["990 more errors"]);
    conform(orphans(5000)).expect(2, &["991 more errors"]);
}
