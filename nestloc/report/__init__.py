"""Plans for people to look at: the HTML page, figures and the spreadsheet."""
