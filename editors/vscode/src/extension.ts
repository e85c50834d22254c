// Starts `abd lsp`, and shows its state in the status bar. The server does everything else.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

interface Status {
  state: "reading" | "proving" | "ready";
  summaries: string[];
}

const LANGUAGES = ["sysml", "kerml", "abd"];

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const bar = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  bar.command = "workbench.actions.view.problems";
  const restart = async (): Promise<void> => {
    await deactivate();
    await start(bar);
  };
  context.subscriptions.push(
    bar,
    vscode.commands.registerCommand("abd.restart", restart),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("abd.path")) {
        await restart();
      }
    }),
  );
  await start(bar);
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  await running?.dispose();
}

async function start(bar: vscode.StatusBarItem): Promise<void> {
  const command = vscode.workspace.getConfiguration("abd").get("path", "abd");
  const documentSelector = ["file", "untitled"].flatMap((scheme) =>
    LANGUAGES.map((language) => ({ scheme, language })),
  );
  const starting = new LanguageClient(
    "abd",
    { command, args: ["lsp"] },
    { documentSelector, initializationOptions: { status: true } },
  );
  starting.onNotification("abd/status", ({ state, summaries }: Status) => {
    bar.text = state === "ready" ? "abd" : `$(sync~spin) abd: ${state}`;
    bar.tooltip = summaries.join("\n");
    bar.show();
  });
  try {
    await starting.start();
    client = starting;
  } catch (error) {
    bar.hide();
    void offerSetting(`Cannot start "${command} lsp".`, error);
  }
}

/** An error with a button stays on the screen until it is answered. */
async function offerSetting(problem: string, cause: unknown): Promise<void> {
  const advice = "Install abd, or give its full path in the setting abd.path.";
  if (await vscode.window.showErrorMessage(`${problem} ${advice} (${cause})`, "Open the setting")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "abd.path");
  }
}
