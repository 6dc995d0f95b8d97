import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.*;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.CopyOnWriteArrayList;

/** Lets a test call the example's Gate: one JSON line in, and one out. */
public final class Driver {
    static final List<JsonNode> heard = new CopyOnWriteArrayList<>();
    static final Map<String, Gate.Request> requests = new HashMap<>();

    public static void main(String[] args) throws Exception {
        var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        try (Gate gate = new Gate(Map.of("bootstrap.servers", args[0]), args[1], in.readLine(), heard::add)) {
            for (String line; (line = in.readLine()) != null; ) {
                out.println(Gate.JSON.writeValueAsString(call(gate, Gate.JSON.readTree(line))));
            }
        }
    }

    static Object call(Gate gate, JsonNode call) throws Exception {
        ObjectNode event = (ObjectNode) call.get("event");
        String id = call.path("id").asText(), date = call.path("date").asText();
        BigDecimal quantity = call.path("quantity").decimalValue();
        switch (call.get("do").asText()) {
            case "today": return gate.today().orElse(null);
            case "heard": return heard;
            case "fill": gate.report(Gate.fill(event, id, date, quantity, new BigDecimal("100"))); return null;
            case "cancel": gate.report(Gate.cancel(id, date, quantity)); return null;
            case "prepare":
                try {
                    requests.put(id, gate.prepare(event, Duration.ofMillis(call.get("ms").asLong())));
                    return null;
                } catch (IllegalArgumentException error) {
                    return error.getMessage();
                }
            default:
                Gate.Answer answer = gate.ask(requests.get(id));
                return Map.of("verdict", answer.verdict(), "trade", answer.mayTrade(),
                        "decision", answer.decision(), "orders", answer.orders());
        }
    }
}
