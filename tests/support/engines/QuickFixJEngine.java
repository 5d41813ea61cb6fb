import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import quickfix.Application;
import quickfix.DataDictionary;
import quickfix.FileStoreFactory;
import quickfix.Group;
import quickfix.Message;
import quickfix.MessageFactory;
import quickfix.ScreenLogFactory;
import quickfix.Session;
import quickfix.SessionID;
import quickfix.SessionSettings;
import quickfix.SocketInitiator;
import quickfix.field.ApplVerID;

/** QuickFIX/J as an initiator. */
public class QuickFixJEngine implements Application {
    private static final PrintStream OUT =
            new PrintStream(System.out, true, StandardCharsets.ISO_8859_1);

    /** The default factory takes seconds to load a class for every message of every version. */
    private static class PlainMessages implements MessageFactory {
        public Message create(String version, String type) {
            var message = new Message();
            message.getHeader().setString(35, type);
            return message;
        }

        public Group create(String version, String type, int countTag) {
            return null;
        }
    }

    private final String password;

    QuickFixJEngine(String password) {
        this.password = password;
    }

    public void onCreate(SessionID session) {}

    public void onLogon(SessionID session) {
        OUT.println("logon");
    }

    public void onLogout(SessionID session) {
        OUT.println("logout");
    }

    public void toAdmin(Message message, SessionID session) {
        if (message.getHeader().getOptionalString(35).orElseThrow().equals("A")) {
            message.setString(553, session.getSenderCompID());
            message.setString(554, password);
        }
        OUT.println("out " + message);
    }

    public void toApp(Message message, SessionID session) {
        OUT.println("out " + message);
    }

    public void fromAdmin(Message message, SessionID session) {
        OUT.println("in " + message.toRawString());
    }

    public void fromApp(Message message, SessionID session) {
        OUT.println("in " + message.toRawString());
    }

    /** The settings' path, BeginString, SenderCompID, TargetCompID and the password. */
    public static void main(String[] arguments) throws Exception {
        System.setOut(System.err); // for the engine's log of events
        var settings = new SessionSettings(arguments[0]);
        var id = new SessionID(arguments[1], arguments[2], arguments[3]);
        new SocketInitiator(
                        new QuickFixJEngine(arguments[4]),
                        new FileStoreFactory(settings),
                        settings,
                        new ScreenLogFactory(false, false, true),
                        new PlainMessages())
                .start();
        var session = Session.lookupSession(id);
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            switch (line) {
                case "logon" -> session.logon();
                case "logout" -> session.logout();
                default -> session.send(parse(line.substring("send ".length()), session));
            }
        }
        Runtime.getRuntime().halt(0);
    }

    private static Message parse(String text, Session session) throws Exception {
        var id = session.getSessionID();
        var provider = session.getDataDictionaryProvider();
        DataDictionary transport = provider.getSessionDataDictionary(id.getBeginString());
        DataDictionary application =
                id.isFIXT()
                        ? provider.getApplicationDataDictionary(new ApplVerID(ApplVerID.FIX50SP2))
                        : transport;
        var message = new Message(text, transport, application, false);
        if (message.getException() != null) {
            throw message.getException();
        }
        return message;
    }
}
