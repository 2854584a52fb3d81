"""The options of prove."""

from polywh.cli.arguments.common import Command, add_certificate, add_claims, count


def add_commands(command: Command) -> None:
    prove = command(
        "proving:prove",
        "prove claims, or an inequality, for every horizon and all real bounds",
        '--row "sum(y) <= s0 + before(x)" --model P1',
    )
    prove.add_argument("claim", nargs="*", metavar="CLAIM", help="a claim's id (default: all of the paper's)")
    add_claims(prove, by_id=False)
    prove.add_argument(
        "--max-T", "--max-t", dest="max_T", type=count, metavar="N", help="where induction fails, prove each T up to N"
    )
    prove.add_argument("--workers", type=count, metavar="N", help="processes (default: one for each core)")
    prove.add_argument("--latex", action="store_true", help="print the statements and their invariants as LaTeX")
    prove.add_argument("--smt", metavar="OUT", help="save what the solvers confirmed, as SMT-LIB")
    add_certificate(prove)
    row = prove.add_argument_group("an inequality")
    row.add_argument(
        "--row",
        metavar="TEXT",
        help="any row that `inequality` reads, with sums, min, max and free indices; the data stay symbols",
    )
    row.add_argument("--model", metavar="M", help="P0 to P4 (default: P1), a model file, or an example's name")
    row.add_argument("--complementary", action="store_true", help="add x_t*y_t = 0 to the warehouse")
    row.add_argument(
        "--T", type=count, metavar="N", help="this horizon alone (default: the last period named, or every T)"
    )
    row.add_argument(
        "--bounds",
        choices=("varying", "steady", "equal"),
        help="each period's own (the default); one Us, Ux and Uy for all; or one U",
    )
    row.add_argument(
        "--given",
        action="append",
        metavar="TEXT",
        help='a hypothesis, such as "s0 <= U" or "s[T] = 0"; may be repeated',
    )
    row.add_argument(
        "--when", action="store_true", help="find the exact condition on the parameters for it to be valid"
    )
