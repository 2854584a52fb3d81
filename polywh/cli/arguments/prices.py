"""The options of a price file."""

import argparse

from polywh.cli.arguments.common import count


def add_prices(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("price file")
    group.add_argument("--prices", metavar="FILE", help="CSV or xlsx; sets `price`, and the number of periods")
    group.add_argument("--column", metavar="NAME", help="the price column, by name or number")
    group.add_argument(
        "--where", action="append", metavar="COLUMN=VALUE", help="only these rows, such as Zone=DK1; may be repeated"
    )
    group.add_argument("--skip-missing", action="store_true", help="leave out periods without a price")
    group.add_argument("--periods", type=count, metavar="N", help="use the first N prices only")
    group.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where 1.234 is ambiguous"
    )
    group.add_argument("--dates", choices=["dmy", "mdy", "ymd"], help="how to read 01/02/24, where it matters")
    group.add_argument("--keep-order", action="store_true", help="ignore times and take the rows as they stand")
    group.add_argument("--encoding", metavar="NAME", help="of a text file that is not Unicode, such as shift_jis")
    group.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    group.add_argument(
        "--delimiter", choices=[",", ";", "|", "tab", "space", "none"], metavar="MARK", help=", ; | tab, space or none"
    )
