"""The case for a plan, in the page's narrow panel."""

from playwright.sync_api import expect

import nestloc


def test_the_case_is_shown_after_a_solve_and_fits_the_panel(planner, server):
    assert server.command(do="example", size=43) is None
    page, town = planner.page, nestloc.example(43)
    crews_alone = nestloc.solve(town.with_options(max_nests=0, min_levels=0)).total_cost
    expect(page.locator("#case .lead")).to_contain_text(f"saves {crews_alone - nestloc.solve(town).total_cost:,.0f}")
    planner.settled()
    cut = "all => all.filter((own) => own.scrollWidth > own.clientWidth).map((own) => own.closest('section').id)"
    for tab, sections in {"Plan": ["case", "budget", "shopping", "service"], "Nests": ["duties", "order"]}.items():
        planner.tab(tab)
        for section in sections:
            expect(page.locator(f"#{section}")).to_be_visible()
            assert page.locator(f"#{section}, #{section} .scroll").evaluate_all(cut) == []
