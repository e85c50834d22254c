//! The words and signs of the notation.

/// A token and its bytes in the file.
#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}

macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal)* } signs { $($sign:ident $text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Token {
            Name,
            Number,
            String,
            /// The `/* ... */` that ends a `doc`, a `comment` or a `rep`.
            Prose,
            /// A character that starts no token, or a quote or comment that is never closed.
            Invalid,
            EndOfFile,
            /// In a KerML file, a keyword that SysML lacks.
            Reserved,
            $($keyword,)*
            $($sign,)*
        }

        impl Token {
            pub(super) const KEYWORDS: &[&str] = &[$($word),*];

            /// The keyword spelled so, or else `Name`.
            pub(super) fn of_word(word: &str) -> Self {
                match word {
                    $($word => Self::$keyword,)*
                    _ => Self::Name,
                }
            }

            pub(super) fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }

            /// How an error message names it.
            pub(super) fn description(self) -> &'static str {
                match self {
                    Self::Name => "a name",
                    Self::Number => "a number",
                    Self::String => "a string",
                    Self::Prose => "a `/* ... */` comment",
                    Self::Reserved => "a KerML keyword",
                    Self::Invalid => "invalid text",
                    Self::EndOfFile => "the end of the text",
                    $(Self::$keyword => concat!("`", $word, "`"),)*
                    $(Self::$sign => concat!("`", $text, "`"),)*
                }
            }
        }
    };
}

tokens! {
    keywords {
        About "about" Abstract "abstract" Accept "accept" Action "action" Actor "actor"
        After "after" Alias "alias" All "all" Allocate "allocate" Allocation "allocation"
        Analysis "analysis" And "and" As "as" Assert "assert" Assign "assign" Assume "assume"
        At "at" Attribute "attribute" Bind "bind" Binding "binding" By "by" Calc "calc" Case "case"
        Comment "comment" Concern "concern" Connect "connect" Connection "connection"
        Constant "constant" Constraint "constraint" Crosses "crosses" Decide "decide" Def "def"
        Default "default" Defined "defined" Dependency "dependency" Derived "derived" Do "do"
        Doc "doc" Else "else" End "end" Entry "entry" Enum "enum" Event "event" Exhibit "exhibit"
        Exit "exit" Expose "expose" False "false" Filter "filter" First "first" Flow "flow"
        For "for" Fork "fork" Frame "frame" From "from" Hastype "hastype" If "if" Implies "implies"
        Import "import" In "in" Include "include" Individual "individual" Inout "inout"
        Interface "interface" Istype "istype" Item "item" Join "join" Language "language"
        Library "library" Locale "locale" Loop "loop" Merge "merge" Message "message" Meta "meta"
        Metadata "metadata" Nonunique "nonunique" Not "not" Null "null" Objective "objective"
        Occurrence "occurrence" Of "of" Or "or" Ordered "ordered" Out "out" Package "package"
        Parallel "parallel" Part "part" Perform "perform" Port "port" Private "private"
        Protected "protected" Public "public" Redefines "redefines" Ref "ref"
        References "references" Render "render" Rendering "rendering" Rep "rep" Require "require"
        Requirement "requirement" Return "return" Satisfy "satisfy" Send "send" Snapshot "snapshot"
        Specializes "specializes" Stakeholder "stakeholder" Standard "standard" State "state"
        Subject "subject" Subsets "subsets" Succession "succession" Terminate "terminate"
        Then "then" Timeslice "timeslice" To "to" Transition "transition" True "true" Until "until"
        Use "use" Variant "variant" Variation "variation" Verification "verification"
        Verify "verify" Via "via" View "view" Viewpoint "viewpoint" When "when" While "while"
        Xor "xor"
    }
    signs {
        Semicolon ";" Comma "," OpenBrace "{" CloseBrace "}" OpenParen "(" CloseParen ")"
        OpenBracket "[" CloseBracket "]" Colon ":" Scope "::" SubsetsSign ":>" RedefinesSign ":>>"
        ReferencesSign "::>" CrossesSign "=>" Becomes ":=" Equals "=" Equal "==" Same "==="
        NotEqual "!=" NotSame "!==" Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">="
        Plus "+" Minus "-" Star "*" StarStar "**" Slash "/" Percent "%" Caret "^" Tilde "~"
        Ampersand "&" Bar "|" Dot "." DotDot ".." DotQuestion ".?" Arrow "->" Question "?"
        Otherwise "??" Hash "#" AtSign "@" AtAt "@@" Dollar "$"
    }
}
