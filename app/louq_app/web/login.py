"""The password page."""

from panel.auth import BasicLoginHandler

_WRONG = "That is not the password."


class Login(BasicLoginHandler):
    """Carries the visitor's link in the form.

    Panel keeps it in a cookie, which holds 4 kB, is shared by all tabs, and is reset by a wrong password.
    """

    def get(self) -> None:
        self._ask("")

    def post(self) -> None:
        username = self.get_argument("username", "")
        if not self._validate(username, self.get_argument("password", "")):  # type: ignore[no-untyped-call]
            self._ask(_WRONG)
            return
        self.set_current_user(username)  # type: ignore[no-untyped-call]
        # There is one page, so only the query is taken, and no link can lead to another site.
        query = self.get_argument("next", "").partition("?")[2]
        self.redirect(f"./?{query}" if query else "./")

    def _ask(self, complaint: str) -> None:
        self.write(self._login_template.render(link=self.get_argument("next", ""), complaint=complaint))
